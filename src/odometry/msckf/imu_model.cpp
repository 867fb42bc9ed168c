#include "odometry/msckf/imu_model.h"

#include <algorithm>

#include "core/lie.h"

namespace orcvio {
namespace {

/// How a gyroscope bias moves velocity and position over a step of unit length, in the axes of its start.
struct BiasResponse {
  Matrix3 velocity = Matrix3::Zero();
  Matrix3 position = Matrix3::Zero();
};

/// The paper's Phi_vw and Phi_pw, which divide by the fourth power of the angle.
BiasResponse closed_form_response(const Vector3& angle, const Vector3& force) {
  const Matrix3 identity = Matrix3::Identity();
  const Matrix3 turn = skew(angle);
  const double inverse = 1 / angle.squaredNorm();
  const Matrix3 delta = exp_so3(angle) * (identity - turn) - identity;
  const Matrix3 along = inverse * skew(force) * (identity + inverse * turn * turn);
  const Matrix3 outer = inverse * angle * force.transpose();
  const double inner = inverse * force.dot(angle);
  const Matrix3 first = left_jacobian(angle) - identity;
  const Matrix3 second = second_left_jacobian(angle) - 0.5 * identity;
  return {delta * along + outer * first.transpose() + inner * first,
          (first - inverse * turn * delta) * along + outer * second.transpose() + inner * second};
}

/// The same as the sum of W^i A (-W)^j / (i! (j+1)! (i+j+2)), with a further / (i+j+3) for position.
BiasResponse series_response(const Vector3& angle, const Vector3& force) {
  const int order = angle.squaredNorm() < square(0.01) ? 3 : 5;
  const Matrix3 turn = skew(angle);
  BiasResponse sum;
  Matrix3 leading = skew(force);
  for (int i = 0; i <= order; ++i) {
    Matrix3 term = leading;
    for (int j = 0; i + j <= order; ++j) {
      sum.velocity += term * (1.0 / (i + j + 2));
      sum.position += term * (1.0 / ((i + j + 2) * (i + j + 3)));
      term = term * turn * (-1.0 / (j + 2));
    }
    leading = turn * leading * (1.0 / (i + 1));
  }
  return sum;
}

/// The variances that one step adds. A straight line between two samples misses the motion's curvature, which is
/// negligible at the usual rates and all that matters across a gap.
Matrix<kInertialSize, 1> step_variances(const ImuStep& step, const ImuNoise& noise) {
  const double missed_rate = std::min(8 * square(step.sample_gap), 1.0);    // rad/s
  const double missed_force = std::min(50 * square(step.sample_gap), 4.0);  // m/s^2
  const double gap = std::max(0.0, step.sample_gap - 0.01);
  Matrix<kInertialSize, 1> densities;
  densities << Vector3::Constant(square(noise.gyroscope_noise_density) + square(missed_rate) * gap),
      Vector3::Constant(square(noise.accelerometer_noise_density) + square(missed_force) * gap), Vector3::Zero(),
      Vector3::Constant(square(noise.gyroscope_random_walk)),
      Vector3::Constant(square(noise.accelerometer_random_walk));
  return step.duration * densities;
}

/// Marks are along the sensor's own axes, as the orientation's error is and the velocity's is not.
void add_marked_noise(const ImuStep& step, const Matrix3& world_from_imu, InertialMatrix& noise) {
  const Vector6 variances = step.duration * step.marks;
  if (variances.isZero(0)) return;
  noise.diagonal().segment<3>(kOrientation) += variances.head<3>();
  noise.block<3, 3>(kVelocity, kVelocity) +=
      Matrix3(world_from_imu * variances.tail<3>().asDiagonal()) * world_from_imu.transpose();
}

/// matrix <- matrix Phi^T, given the rows of Phi that are not the identity's. Two fifths of those are zeros.
void multiply_by_transition(InertialMatrix& matrix, const Matrix<9, kInertialSize>& phi) {
  Matrix<kInertialSize, 9> product;
  for (int row = 0; row < 9; ++row) {
    Matrix<kInertialSize, 1> sum = Matrix<kInertialSize, 1>::Zero();
    for (int k = 0; k < kInertialSize; ++k) {
      if (phi(row, k) != 0) sum += phi(row, k) * matrix.col(k);
    }
    product.col(row) = sum;
  }
  matrix.leftCols<9>() = product;
}

}  // namespace

void advance(InertialState& state, const ImuStep& step) {
  const double t = step.duration;
  const Vector3 angle = t * (step.angular_velocity - state.gyroscope_bias);
  const Vector3 force = step.specific_force - state.accelerometer_bias;
  const Vector3 gravity(0, 0, -kGravity);
  const Matrix3 rotation = state.world_from_imu.linear();
  state.world_from_imu.translation() +=
      t * state.velocity + t * t * (0.5 * gravity + rotation * (second_left_jacobian(angle) * force));
  state.velocity += t * (gravity + rotation * (left_jacobian(angle) * force));
  state.world_from_imu.linear() = rotation * exp_so3(angle);
}

Matrix<9, kInertialSize> step_transition(const InertialState& state, const ImuStep& step) {
  constexpr double kSmallAngle = 0.1;
  const double t = step.duration;
  const Vector3 angle = t * (step.angular_velocity - state.gyroscope_bias);
  const Vector3 force = step.specific_force - state.accelerometer_bias;
  const Matrix3 rotation = state.world_from_imu.linear();
  const Matrix3 first = left_jacobian(angle);
  const Matrix3 second = second_left_jacobian(angle);
  const BiasResponse response =
      angle.norm() < kSmallAngle ? series_response(angle, force) : closed_form_response(angle, force);

  Matrix<9, kInertialSize> phi = Matrix<9, kInertialSize>::Identity();
  phi.block<3, 3>(kOrientation, kOrientation) = exp_so3(-angle);
  phi.block<3, 3>(kOrientation, kGyroscopeBias) = -t * first.transpose();
  phi.block<3, 3>(kVelocity, kOrientation) = -t * rotation * skew(first * force);
  phi.block<3, 3>(kVelocity, kGyroscopeBias) = t * t * rotation * response.velocity;
  phi.block<3, 3>(kVelocity, kAccelerometerBias) = -t * rotation * first;
  phi.block<3, 3>(kPosition, kOrientation) = -t * t * rotation * skew(second * force);
  phi.block<3, 3>(kPosition, kVelocity) = t * Matrix3::Identity();
  phi.block<3, 3>(kPosition, kGyroscopeBias) = t * t * t * rotation * response.position;
  phi.block<3, 3>(kPosition, kAccelerometerBias) = -t * t * rotation * second;
  return phi;
}

ImuIntegral integrate(const InertialState& state, std::span<const ImuStep> steps,
                      const std::optional<ImuNoise>& noise) {
  ImuIntegral sum{state};
  for (const ImuStep& step : steps) {
    // Multiplying from the right keeps the products in whole columns, so the transition is built transposed.
    const Matrix<9, kInertialSize> phi = step_transition(sum.state, step);
    multiply_by_transition(sum.transition, phi);
    advance(sum.state, step);
    if (!noise) continue;
    sum.noise.diagonal() += step_variances(step, *noise);
    add_marked_noise(step, sum.state.world_from_imu.linear(), sum.noise);
    multiply_by_transition(sum.noise, phi);
    sum.noise.transposeInPlace();
    multiply_by_transition(sum.noise, phi);
  }
  sum.transition.transposeInPlace();
  sum.state.world_from_imu.linear() = orthonormalised(sum.state.world_from_imu.linear());
  return sum;
}

Matrix3 integrate_rotation(std::span<const ImuStep> steps, const Vector3& gyroscope_bias) {
  Matrix3 rotation = Matrix3::Identity();
  for (const ImuStep& step : steps) rotation *= exp_so3(step.duration * (step.angular_velocity - gyroscope_bias));
  return rotation;
}

ImuStep mean_step(std::span<const ImuStep> steps) {
  ImuStep mean;
  for (const ImuStep& step : steps) {
    mean.duration += step.duration;
    const double share = mean.duration > 0 ? step.duration / mean.duration : 1;
    mean.angular_velocity += share * (step.angular_velocity - mean.angular_velocity);
    mean.specific_force += share * (step.specific_force - mean.specific_force);
    mean.sample_gap = std::max(mean.sample_gap, step.sample_gap);
  }
  return mean;
}

}  // namespace orcvio
