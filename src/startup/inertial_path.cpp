#include "startup/inertial_path.h"

#include "filter/propagation.h"
#include "geometry/lie.h"
#include "support/time.h"

namespace orcvio {
namespace {

constexpr double kLongestDelay = 0.1;

/// The rotation about a horizontal axis that turns this direction to point up.
Vector3 levelling_angle(const Vector3& up) {
  const Vector3 axis = up.cross(Vector3::UnitZ());
  return std::atan2(axis.norm(), up.z()) * (axis.norm() > 1e-9 ? axis.normalized() : Vector3::UnitX());
}

}  // namespace

Matrix3 level_from(const Vector3& up) { return exp_so3(levelling_angle(up)); }

InertialState state_at(InertialState state, Timestamp stamp, const ImuBuffer& imu) {
  for (const ImuStep& step : imu.steps(state.stamp, stamp)) advance(state, step);
  std::vector<ImuStep> back = imu.steps(stamp, state.stamp);
  for (auto step = back.rbegin(); step != back.rend(); ++step) {
    step->duration = -step->duration;
    advance(state, *step);
  }
  state.stamp = stamp;
  return state;
}

InertialPath::InertialPath(const Calibration& calibration, const ImuBuffer& imu, std::vector<Timestamp> stamps,
                           const StartPrior& prior)
    : calibration_(calibration),
      imu_(imu),
      stamps_(std::move(stamps)),
      origin_(stamps_.front() + to_nanoseconds(calibration.time_offset - kLongestDelay)),
      sigmas_(kNoises + 6 * (stamps_.size() - 1)) {
  Matrix3 turn = Matrix3::Identity();
  Vector3 force = Vector3::Zero();
  for (const ImuStep& step : imu.steps(origin_, stamps_.back() + to_nanoseconds(calibration.time_offset))) {
    force += step.duration * (turn * step.specific_force);
    turn *= exp_so3(step.duration * step.angular_velocity);
  }
  level_ = level_from(force);

  sigmas_.head<kNoises>() << prior.tilt, prior.tilt, Vector3::Constant(prior.velocity),
      Vector3::Constant(prior.gyroscope_bias), Vector3::Constant(prior.accelerometer_bias), prior.time_offset;
  for (std::size_t k = 1; k < stamps_.size(); ++k) {
    const double root_time = std::sqrt(to_seconds(stamps_[k] - stamps_[k - 1]));
    sigmas_.segment<6>(kNoises + 6 * (k - 1))
        << Vector3::Constant(calibration.imu_noise.gyroscope_noise_density / root_time),
        Vector3::Constant(calibration.imu_noise.accelerometer_noise_density / root_time);
  }
}

InertialPath::Evaluation InertialPath::evaluate(const Eigen::VectorXd& parameters) const {
  const Vector3 tilt(parameters[kTilt], parameters[kTilt + 1], 0);
  InertialState state{origin_, make_pose(exp_so3(tilt) * level_, Vector3::Zero()),
                      parameters.segment<3>(kFirstVelocity)};
  Eigen::MatrixXd by_parameters = Eigen::MatrixXd::Zero(kInertialSize, parameters.size());
  by_parameters.block<3, 2>(kOrientation, kTilt) =
      state.world_from_imu.linear().transpose() * left_jacobian(tilt).leftCols<2>();
  by_parameters.block<3, 3>(kVelocity, kFirstVelocity).setIdentity();
  by_parameters.block<6, 6>(kGyroscopeBias, kBiases).setIdentity();
  const double offset = calibration_.time_offset + std::clamp(parameters[kDelay], -kLongestDelay, kLongestDelay);
  const auto set_biases = [&](const Vector6& biases) {
    state.gyroscope_bias = biases.head<3>();
    state.accelerometer_bias = biases.tail<3>();
  };

  Evaluation result;
  result.camera_jacobian.resize(6 * stamps_.size(), parameters.size());
  for (int k = 0; k < std::ssize(stamps_); ++k) {
    // An interval's noise acts as a bias of its own.
    const int noise = kNoises + 6 * (k - 1);
    set_biases(parameters.segment<6>(kBiases) + (k > 0 ? Vector6(parameters.segment<6>(noise)) : Vector6::Zero()));
    const Timestamp instant = stamps_[k] + to_nanoseconds(offset);
    const ImuIntegral sum = integrate(state, imu_.steps(state.stamp, instant));
    by_parameters = Eigen::MatrixXd(sum.transition) * by_parameters;
    if (k > 0) by_parameters.block<9, 6>(0, noise) = sum.transition.topRightCorner<9, 6>();
    state = sum.state;
    state.stamp = instant;
    set_biases(parameters.segment<6>(kBiases));

    const auto by_error =
        camera_jacobian(state, calibration_.imu_from_camera, imu_.angular_velocity(instant), Vector3::Zero());
    const Eigen::MatrixXd by_local =
        by_error.leftCols<kInertialSize>().lazyProduct(invariant_from_local(state, Vector3::Zero()));
    result.camera_jacobian.middleRows(6 * k, 6) = by_local * by_parameters;
    result.camera_jacobian.block<6, 1>(6 * k, kDelay) = by_error.col(kTimeOffset);
    result.states.push_back(state);
    result.world_from_cameras.push_back(state.world_from_imu * calibration_.imu_from_camera);
  }
  // In the IMU's own axes, since a doubt about the tilt turns the velocity without changing what the camera sees.
  const Matrix3 imu_from_world = state.world_from_imu.linear().transpose();
  result.velocity_jacobian =
      imu_from_world.lazyProduct(by_parameters.middleRows<3>(kVelocity)) +
      skew(imu_from_world * state.velocity).lazyProduct(by_parameters.middleRows<3>(kOrientation));
  return result;
}

Eigen::VectorXd InertialPath::parameters_through(InertialState state) const {
  state = state_at(state, origin_, imu_);
  const Matrix3 imu_from_world = state.world_from_imu.linear().transpose();
  const Vector3 tilt = levelling_angle(level_ * imu_from_world.col(2));
  Eigen::VectorXd parameters = Eigen::VectorXd::Zero(sigmas_.size());
  parameters.head<kDelay>() << tilt.head<2>(), exp_so3(tilt) * level_ * imu_from_world * state.velocity,
      state.gyroscope_bias, state.accelerometer_bias;
  return parameters;
}

}  // namespace orcvio
