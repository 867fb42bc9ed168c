#include "odometry/msckf/zupt.h"

#include "core/lie.h"
#include "core/time.h"

namespace orcvio {
namespace {

void append_zero_velocity(const FilterState& state, double sigma, SparseRows& rows) {
  // In the IMU's own axes, where the orientation's error drops out; a rotation does not change the noise.
  for (int i = 0; i < 3; ++i) {
    rows.begin(state.imu.velocity[i] / sigma);
    rows.add(kVelocity, Vector3::Unit(i) / sigma);
  }
}

}  // namespace

StillnessDetector::StillnessDetector(double pixel_noise) : tolerance_(pixel_noise) {}

bool StillnessDetector::add(const FeatureFrame& frame) {
  constexpr double kLeastSeconds = 0.24;
  constexpr double kHysteresis = 1.5;  // Or noise would end a rest every few seconds.
  const bool unmoved = image_motion(reference_, frame) < (still_ ? kHysteresis : 1) * tolerance_;
  if (!unmoved) reference_ = frame;
  return still_ = unmoved && to_seconds(frame.stamp - reference_.stamp) >= kLeastSeconds;
}

void append_zupt_gate(const FilterState& state, std::span<const ImuStep> steps, SparseRows& rows) {
  // A machine that stands still may yet tremble.
  constexpr double kTremblingRate = 0.02;
  constexpr double kTremblingForce = 0.3;
  constexpr double kTremblingSpeed = 0.02;
  const ImuStep mean = mean_step(steps);
  const ImuNoise& noise = state.calibration.imu_noise;
  const double root_time = std::sqrt(std::max(mean.duration, 1e-3));
  const double rate_weight = 1 / std::hypot(kTremblingRate, noise.gyroscope_noise_density / root_time);
  const double force_weight = 1 / std::hypot(kTremblingForce, noise.accelerometer_noise_density / root_time);
  const Matrix3 rotation = state.imu.world_from_imu.linear();
  const Vector3 rate = mean.angular_velocity - state.imu.gyroscope_bias;
  const Vector3 force = rotation * (mean.specific_force - state.imu.accelerometer_bias);
  for (int i = 0; i < 3; ++i) {
    rows.begin(rate_weight * rate[i]);
    rows.add(kGyroscopeBias, -rate_weight * Vector3::Unit(i));
    rows.begin(force_weight * (force[i] - (i == 2 ? kGravity : 0)));
    rows.add(kOrientation, Matrix<1, 3>(-force_weight * skew(force).row(i)));
    rows.add(kAccelerometerBias, -force_weight * rotation.row(i));
  }
  append_zero_velocity(state, kTremblingSpeed, rows);
}

void append_zupt(const FilterState& state, SparseRows& rows) {
  constexpr double kSpeed = 0.01;
  constexpr double kShift = 0.002;
  constexpr double kTurn = 0.001;
  append_zero_velocity(state, kSpeed, rows);
  const Clone& now = state.clones.back();
  const Clone& before = state.clones[state.clones.size() - 2];
  const Vector6 moved = log_se3(before.world_from_camera.inverse() * now.world_from_camera);
  const Matrix6 jacobian = local_from_invariant(now.world_from_camera, state.pivot);
  for (int i = 0; i < 6; ++i) {
    const double weight = 1 / (i < 3 ? kShift : kTurn);
    rows.begin(weight * moved[i]);
    rows.add(now.index, weight * jacobian.row(i));
    rows.add(before.index, -weight * jacobian.row(i));
  }
}

}  // namespace orcvio
