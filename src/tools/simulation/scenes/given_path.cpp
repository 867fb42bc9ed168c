#include "tools/simulation/scenes/given_path.h"

#include <algorithm>

#include "core/lie.h"
#include "core/time.h"
#include "io/text/fields.h"
#include "io/text/line_reader.h"
#include "orcvio/error.h"
#include "orcvio/results.h"

namespace orcvio::simulation {
namespace {

constexpr double kPathInterval = 0.05;
constexpr double kLongestPathSeconds = 4 * 3600;
constexpr std::size_t kKittiColumns = 12;

/// The finite numbers with which the line begins.
std::vector<double> numbers_in(std::string_view line) {
  std::vector<double> numbers;
  for (const std::string_view word : split_words(line)) {
    const std::optional<double> number = parse_number(word);
    if (!number || !std::isfinite(*number)) break;
    numbers.push_back(*number);
  }
  return numbers;
}

/// Nothing unless the first line holds a 3 x 4 matrix.
std::vector<StampedPose> read_kitti_poses(const std::filesystem::path& file) {
  constexpr Timestamp kFrameInterval = 100'000'000;
  Pose level_from_camera = Pose::Identity();
  level_from_camera.linear() << 0, 0, 1, -1, 0, 0, 0, -1, 0;
  std::vector<StampedPose> poses;
  LineReader lines(file);
  while (const std::optional<std::string_view> line = lines.next()) {
    if (trim(*line).empty()) continue;
    const std::vector<double> numbers = numbers_in(*line);
    if (poses.empty() && numbers.size() != kKittiColumns) break;
    if (numbers.size() != kKittiColumns)
      throw InputError(file, lines.line_number(), "expected the 12 numbers of a 3 x 4 pose");
    const Matrix<3, 4> matrix = Matrix<4, 3>(numbers.data()).transpose();
    const Matrix3 rotation = matrix.leftCols<3>();
    if (!rotation.isUnitary(1e-2) || rotation.determinant() < 0) {
      throw InputError(file, lines.line_number(), "the first three columns are not a rotation");
    }
    const Pose pose =
        level_from_camera * make_pose(orthonormalised(rotation), matrix.col(3)) * level_from_camera.inverse();
    poses.push_back({static_cast<Timestamp>(poses.size()) * kFrameInterval, pose});
  }
  return poses;
}

/// A standing car's measured pose creeps. This takes the creep out, so that its stops are real ones.
void hold_stops(std::vector<StampedPose>& poses) {
  constexpr double kLeastSpeed = 0.15;
  Vector3 measured = poses.front().pose.translation();
  for (std::size_t i = 1; i < poses.size(); ++i) {
    const Vector3 step = poses[i].pose.translation() - measured;
    measured += step;
    if (step.norm() < kLeastSpeed * to_seconds(poses[i].stamp - poses[i - 1].stamp)) {
      poses[i].pose = poses[i - 1].pose;
    } else {
      poses[i].pose.translation() = poses[i - 1].pose.translation() + step;
    }
  }
}

/// Renames the body's axes, so that z is the one that mostly points up and x the one that mostly leads.
void name_axes(std::vector<StampedPose>& poses) {
  Vector3 up = Vector3::Zero();
  Vector3 travel = Vector3::Zero();
  for (std::size_t i = 1; i < poses.size(); ++i) {
    const Matrix3 body_from_world = poses[i].pose.linear().transpose();
    up += body_from_world.col(2);
    travel += body_from_world * (poses[i].pose.translation() - poses[i - 1].pose.translation());
  }
  const auto nearest_axis = [](const Vector3& direction) -> Vector3 {
    int axis = 0;
    direction.cwiseAbs().maxCoeff(&axis);
    return std::copysign(1.0, direction[axis]) * Vector3::Unit(axis);
  };
  const Vector3 z = nearest_axis(up);
  const Vector3 x = nearest_axis((travel + Vector3(2e-6, 1e-6, 0)).cwiseProduct(Vector3::Ones() - z.cwiseAbs()));
  Matrix3 old_from_new;
  old_from_new << x, z.cross(x), z;
  for (StampedPose& stamped : poses) stamped.pose.linear() = stamped.pose.linear() * old_from_new;
}

std::vector<Pose> resampled(const std::vector<StampedPose>& poses) {
  std::vector<Pose> even;
  auto after = poses.begin() + 1;
  for (Timestamp stamp = poses.front().stamp; stamp <= poses.back().stamp; stamp += to_nanoseconds(kPathInterval)) {
    while (after->stamp < stamp) ++after;
    const StampedPose& before = *(after - 1);
    even.push_back(interpolate(before.pose, after->pose,
                               to_seconds(stamp - before.stamp) / to_seconds(after->stamp - before.stamp)));
  }
  return even;
}

/// Gaussian smoothing over the given seconds. Past its ends the path is mirrored, which keeps their velocities.
std::vector<Pose> smoothed(const std::vector<Pose>& poses, double position_sigma, double rotation_sigma) {
  const int last = static_cast<int>(poses.size()) - 1;
  const auto mean_offset = [&](int i, double sigma, const auto& offset) -> Vector3 {
    const int reach = std::min(last, static_cast<int>(4 * sigma / kPathInterval));
    Vector3 sum = Vector3::Zero();
    double total = 0;
    for (int j = i - reach; j <= i + reach; ++j) {
      const int end = std::clamp(j, 0, last);
      const double weight = std::exp(-0.5 * square((j - i) * kPathInterval / sigma));
      sum += weight * (j == end ? offset(j) : (2 * offset(end) - offset(2 * end - j)).eval());
      total += weight;
    }
    return sum / total;
  };
  std::vector<Pose> result;
  for (int i = 0; i <= last; ++i) {
    const auto shift = [&](int j) -> Vector3 { return poses[j].translation() - poses[i].translation(); };
    const auto turn = [&](int j) { return log_so3(poses[i].linear().transpose() * poses[j].linear()); };
    result.push_back(make_pose(poses[i].linear() * exp_so3(mean_offset(i, rotation_sigma, turn)),
                               poses[i].translation() + mean_offset(i, position_sigma, shift)));
  }
  return result;
}

}  // namespace

GivenPath read_given_path(const std::filesystem::path& file) {
  std::vector<StampedPose> poses = read_kitti_poses(file);
  const bool is_car = !poses.empty();
  if (!is_car) poses = read_trajectory(file);
  const double seconds = poses.empty() ? 0 : to_seconds(poses.back().stamp - poses.front().stamp);
  if (seconds < 1 || seconds > kLongestPathSeconds) throw InputError(file, "a path must last from 1 second to 4 hours");
  if (is_car) {
    hold_stops(poses);
  } else {
    name_axes(poses);
  }
  // Differentiated twice, a centimetre of jitter in measured poses would shake the IMU harder than any manoeuvre.
  const double spacing = std::clamp(seconds / static_cast<double>(poses.size() - 1), kPathInterval, 2.0);
  return {smoothed(resampled(poses), is_car ? 0.35 : spacing, spacing), kPathInterval};
}

void level_revisits(GivenPath& path) {
  constexpr double kReach = 12;  // Metres within which two passes pull on each other.
  constexpr std::size_t kStride = 4;
  // Each pose moves towards the mean height of all the passes nearby, less that of its own pass. Passes count by
  // length, so that a stop does not outweigh them.
  std::vector<double> travelled = {0};
  for (std::size_t i = 1; i < path.poses.size(); ++i) {
    travelled.push_back(travelled.back() + (path.poses[i].translation() - path.poses[i - 1].translation()).norm());
  }
  const std::vector<Pose> given = path.poses;
  for (std::size_t i = 0; i < given.size(); ++i) {
    Vector2 all = Vector2::Zero();  // Weighted heights, and weights.
    Vector2 own = Vector2::Zero();
    for (std::size_t j = kStride; j < given.size(); j += kStride) {
      const double apart = (given[j].translation() - given[i].translation()).head<2>().squaredNorm() / square(kReach);
      if (apart > 30) continue;
      const Vector2 term =
          std::exp(-apart / 2) * (travelled[j] - travelled[j - kStride]) * Vector2(given[j].translation().z(), 1);
      all += term;
      own += (1 - smooth_step(std::abs(travelled[j] - travelled[i]) / (4 * kReach) - 1)) * term;
    }
    if (own.y() > 0) path.poses[i].translation().z() += all.x() / all.y() - own.x() / own.y();
  }
}

Route route_along(const GivenPath& path) {
  const auto last = static_cast<double>(path.poses.size() - 1);
  const auto pose = [path, last](double seconds) {
    const double before = std::clamp(std::floor(seconds / path.interval), 0.0, last - 1);
    const auto index = static_cast<std::size_t>(before);
    // Catmull-Rom for the position: straight lines between the poses would put spikes into the acceleration.
    const auto at = [&](double i) -> Vector3 {
      const double end = std::clamp(i, 0.0, last);
      return 2 * path.poses[static_cast<std::size_t>(end)].translation() -
             path.poses[static_cast<std::size_t>(2 * end - i)].translation();
    };
    const double u = seconds / path.interval - before;
    Pose result = interpolate(path.poses[index], path.poses[index + 1], u);
    if (u > 0 && u < 1) {
      const auto bend = [&](double i) -> Vector3 { return at(i - 1) - 2 * at(i) + at(i + 1); };
      result.translation() -= 0.5 * u * (1 - u) * ((1 - u) * bend(before) + u * bend(before + 1));
    }
    return result;
  };
  return {.pose = pose, .duration = last * path.interval};
}

}  // namespace orcvio::simulation
