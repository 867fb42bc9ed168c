#include "filter/scale_direction.h"

#include <algorithm>

#include "support/time.h"

namespace orcvio {
namespace {

/// How much an error stretches the window, by least squares. It is blind to turns and shifts.
class Stretch {
 public:
  explicit Stretch(const State& state) : cross_covariance_(state.active_size()) {
    Vector3 centre = Vector3::Zero();
    for (const Clone& clone : state.clones) centre += clone.world_from_camera.translation() / state.clones.size();
    double spread = 1e-12;
    for (const Clone& clone : state.clones) spread += (clone.world_from_camera.translation() - centre).squaredNorm();
    row_.begin(0);
    for (const Clone& clone : state.clones) {
      const Vector3 outward = (clone.world_from_camera.translation() - centre) / spread;
      row_.add(clone.index, outward);
      row_.add(clone.index + 3, (clone.world_from_camera.translation() - state.pivot).cross(outward));
    }
    combine_columns({state.covariance.data(), state.covariance.rows()}, state.active_size(), row_[0],
                    cross_covariance_.data());
  }

  [[nodiscard]] double of(const Eigen::VectorXd& error) const {
    double sum = 0;
    for (const SparseEntry& entry : row_[0]) sum += entry.value * error[entry.index];
    return sum;
  }

  /// Whether its standard deviation is above `least`. A window that has hardly moved has no scale to speak of.
  [[nodiscard]] bool doubtful(double least) const {
    constexpr double kShapelessSigma = 0.3;
    const double variance = of(cross_covariance_);
    return variance > square(least) && variance < square(kShapelessSigma);
  }

  /// Changes the error's variables to error + change * stretch.
  void bend(State& state, const Eigen::VectorXd& change) const {
    const Eigen::VectorXd mixed = cross_covariance_ + 0.5 * of(cross_covariance_) * change;
    add_symmetric_product({state.covariance.data(), state.covariance.rows()}, state.active_size(), change.data(),
                          mixed.data());
  }

 private:
  SparseRows row_;
  Eigen::VectorXd cross_covariance_;
};

}  // namespace

void scale_direction(const State& state, Eigen::VectorXd& direction) {
  direction.setZero(state.active_size());
  direction.segment<3>(kVelocity) = state.imu.velocity;
  // The next clone inherits this, so it is the camera's position that counts.
  const Vector3 camera = state.imu.world_from_imu * state.calibration.imu_from_camera.translation();
  direction.segment<3>(kPosition) = camera - state.pivot;
  for (const Clone& clone : state.clones) {
    direction.segment<3>(clone.index) = clone.world_from_camera.translation() - state.pivot;
  }
  for (const Landmark& landmark : state.landmarks) direction[landmark.index + 2] = -landmark.point.inverse_depth();
}

void carry_scale_direction(State& state, const Eigen::VectorXd& before) {
  const Stretch stretch(state);
  const double growth = 1 / stretch.of(before);
  if (!stretch.doubtful(0) || !(std::abs(growth - 1) < 0.5)) return;
  // The linear correction multiplied inverse depths by 2 - growth, where dividing by the growth keeps the images.
  for (Landmark& landmark : state.landmarks) landmark.point.parameters.z() /= growth * (2 - growth);
  Eigen::VectorXd change;
  scale_direction(state, change);
  stretch.bend(state, growth * (change - before));
}

void ScaleGuard::apply(State& state, const InertialState& before, double accelerometer_noise_density) {
  constexpr double kMemory = 2;
  constexpr double kCruisingSeconds = 5;  // That the acceleration would need to undo the velocity.
  constexpr double kClearSigmas = 5;
  constexpr double kDoubtfulScale = 0.02;  // The bias grows with the scale's variance, and is slight below.
  const double t = to_seconds(state.imu.stamp - before.stamp);
  const Vector3 gained = state.imu.velocity - before.velocity;
  power_ += std::min(1.0, t / kMemory) * (gained.squaredNorm() / (3 * t) - power_);
  const bool cruising = state.imu.velocity.norm() > kCruisingSeconds * std::sqrt(3 * power_ / t);
  if (!cruising) return;
  const Stretch stretch(state);
  if (!stretch.doubtful(kDoubtfulScale)) return;

  const double share = std::min(1.0, square(kClearSigmas * accelerometer_noise_density) / power_);
  const Vector3 lever = state.calibration.imu_from_camera.translation();
  const Vector3 travel = state.imu.world_from_imu * lever - before.world_from_imu * lever;
  Eigen::VectorXd change = Eigen::VectorXd::Zero(state.active_size());
  change.segment<3>(kVelocity) = share * gained;
  change.segment<3>(kPosition) = share * (travel - t * before.velocity);
  stretch.bend(state, change);
}

}  // namespace orcvio
