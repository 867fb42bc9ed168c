#include "odometry/msckf/imu_model.h"

#include <gtest/gtest.h>

#include "core/lie.h"
#include "core/testing.h"
#include "odometry/msckf/imu_buffer.h"

namespace orcvio {
namespace {

using testing::largest_difference;

/// From none, through both sides of each switch between a series and a closed form, to a very fast turn.
constexpr std::array kRates = {0.0, 1e-6, 1e-3, 0.01, 0.19, 0.21, 1.0, 1.9, 2.1, 5.0, 20.0};

InertialState moving_state() {
  return {0, exp_se3(Vector6(1, 2, 3, 0.3, -0.8, 0.5)), {1, -2, 0.5}, {0.01, 0.02, -0.01}, {0.1, 0, -0.2}};
}

ImuStep step_at(double rate) { return {0.05, moving_state().gyroscope_bias + rate * Vector3(0.6, 0, -0.8), {1, 2, 9}}; }

InertialState with_error(InertialState state, const Eigen::VectorXd& error) {
  state.world_from_imu.linear() *= exp_so3(error.segment<3>(kOrientation));
  state.velocity += error.segment<3>(kVelocity);
  state.world_from_imu.translation() += error.segment<3>(kPosition);
  state.gyroscope_bias += error.segment<3>(kGyroscopeBias);
  state.accelerometer_bias += error.segment<3>(kAccelerometerBias);
  return state;
}

Eigen::VectorXd motion_error(const InertialState& from, const InertialState& to) {
  Eigen::VectorXd error(9);
  error << log_so3(from.world_from_imu.linear().transpose() * to.world_from_imu.linear()), to.velocity - from.velocity,
      to.world_from_imu.translation() - from.world_from_imu.translation();
  return error;
}

/// The midpoint rule in many small steps.
InertialState finely_integrated(InertialState state, const ImuStep& step) {
  constexpr int kParts = 300;
  const double t = step.duration / kParts;
  const Vector3 rate = step.angular_velocity - state.gyroscope_bias;
  const Matrix3 half = Eigen::AngleAxisd(0.5 * t * rate.norm(), Vector3(0.6, 0, -0.8)).toRotationMatrix();
  Matrix3 rotation = state.world_from_imu.linear();
  for (int i = 0; i < kParts; ++i) {
    rotation *= half;
    const Vector3 change = t * (rotation * (step.specific_force - state.accelerometer_bias) - Vector3(0, 0, kGravity));
    state.world_from_imu.translation() += t * (state.velocity + 0.5 * change);
    state.velocity += change;
    rotation *= half;
  }
  state.world_from_imu.linear() = rotation;
  return state;
}

TEST(ImuModel, MeanMatchesFineIntegrationFromZeroRateUpward) {
  for (const double rate : kRates) {
    InertialState state = moving_state();
    advance(state, step_at(rate));
    EXPECT_LT(motion_error(state, finely_integrated(moving_state(), step_at(rate))).norm(), 1e-6) << rate;
  }
}

TEST(ImuModel, TransitionMatchesNumericalDerivativesFromZeroRateUpward) {
  for (const double rate : kRates) {
    const std::array steps = {step_at(rate), step_at(0.5 * rate)};
    const ImuIntegral sum = integrate(moving_state(), steps);
    const Eigen::MatrixXd expected = testing::numerical_jacobian(kInertialSize, [&](const Eigen::VectorXd& error) {
      InertialState state = with_error(moving_state(), error);
      for (const ImuStep& step : steps) advance(state, step);
      return motion_error(sum.state, state);
    });
    EXPECT_LT(largest_difference(sum.transition.topRows<9>(), expected), 1e-8) << rate;
  }
}

TEST(ImuModel, NoiseGrowsAsIntegratedWhiteNoiseDoes) {
  const std::vector<ImuStep> falling(100, {0.02});
  const InertialMatrix noise = integrate({}, falling, ImuNoise{0.01, 0, 0.1, 0}).noise;
  EXPECT_NEAR(noise(kOrientation, kOrientation), 2 * square(0.01), 1e-9);
  EXPECT_NEAR(noise(kVelocity, kVelocity), 2 * square(0.1), 1e-9);
  EXPECT_NEAR(noise(kPosition, kPosition), 8 * square(0.1) / 3, 5e-4);
}

TEST(ImuBuffer, SortsScreensAndInterpolates) {
  ImuBuffer buffer;
  EXPECT_EQ(buffer.add({0, {0, 0, 0}}), std::nullopt);
  EXPECT_EQ(buffer.add({20'000'000, {2, 0, 0}}), std::nullopt);
  EXPECT_EQ(buffer.add({10'000'000, {1, 0, 0}}), Fault::kImuReordered);
  EXPECT_EQ(buffer.add({10'000'000, {5, 0, 0}}), Fault::kImuRepeated);
  EXPECT_EQ(buffer.add({15'000'000, {NAN, 0, 0}}), Fault::kImuNotFinite);
  EXPECT_EQ(buffer.add({15'000'000, {1e3, 0, 0}}), Fault::kImuAbsurd);
  const ImuStep mean = mean_step(buffer.steps(4'000'000, 18'000'000));
  EXPECT_NEAR(mean.duration, 0.014, 1e-12);
  EXPECT_NEAR(mean.angular_velocity.x(), 1.1, 1e-12);
}

}  // namespace
}  // namespace orcvio
