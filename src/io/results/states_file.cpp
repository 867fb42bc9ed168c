#include "io/results/states_file.h"

#include <fmt/format.h>

#include <array>

namespace orcvio {
namespace {

/// Each has a column for x, y and z. They follow the pose.
constexpr std::array kStateVectors = {"v", "bw", "ba", "sigma_p", "sigma_r", "sigma_v", "sigma_bw", "sigma_ba"};
constexpr std::size_t kPoseColumns = 7;

}  // namespace

std::string states_header() {
  std::string header = "timestamp_ns,status,reason,p_x,p_y,p_z,q_x,q_y,q_z,q_w";
  for (const char* name : kStateVectors) header += fmt::format(",{0}_x,{0}_y,{0}_z", name);
  return header + ",sigma_scale\n";
}

std::string states_line(const Estimate& estimate) {
  std::string line = fmt::format("{},{},{}", estimate.stamp, to_string(estimate.status), to_string(estimate.reason));
  if (!estimate.has_pose()) return line + std::string(kPoseColumns + 3 * kStateVectors.size() + 1, ',') + '\n';

  const auto out = std::back_inserter(line);
  Eigen::Quaterniond turn(estimate.world_from_imu.linear());
  if (turn.w() < 0) turn.coeffs() *= -1;
  const Eigen::Vector3d position = estimate.world_from_imu.translation();
  fmt::format_to(out, ",{:.6f},{:.6f},{:.6f},{:.9f},{:.9f},{:.9f},{:.9f}", position.x(), position.y(), position.z(),
                 turn.x(), turn.y(), turn.z(), turn.w());
  // A pose that was given, not estimated, comes with nothing else.
  if (estimate.covariance.isZero(0)) return line + std::string(3 * kStateVectors.size() + 1, ',') + '\n';
  const std::array<Eigen::Vector3d, kStateVectors.size()> vectors = {
      estimate.velocity,
      estimate.gyroscope_bias,
      estimate.accelerometer_bias,
      estimate.covariance.diagonal().head<3>().cwiseSqrt(),
      estimate.covariance.diagonal().tail<3>().cwiseSqrt(),
      estimate.velocity_covariance.diagonal().cwiseSqrt(),
      estimate.gyroscope_bias_sigma,
      estimate.accelerometer_bias_sigma};
  for (const Eigen::Vector3d& vector : vectors)
    fmt::format_to(out, ",{:.6g},{:.6g},{:.6g}", vector.x(), vector.y(), vector.z());
  fmt::format_to(out, ",{:.6g}\n", estimate.scale_sigma);
  return line;
}

}  // namespace orcvio
