#include "robot_frames.h"

#include <gtest/gtest.h>

namespace orcvio_ros {
namespace {

using Eigen::Vector3d;
using orcvio::Pose;
using Vector6 = Eigen::Matrix<double, 6, 1>;

Eigen::AngleAxisd turn_by(const Vector3d& vector) { return {vector.norm(), vector.normalized()}; }
Pose pose_at(const Vector3d& place, const Vector3d& turn) { return Eigen::Translation3d(place) * turn_by(turn); }

const Pose kImuFromBase = pose_at({0.4, -0.2, 0.7}, {0.3, 1.1, -0.5});
const Pose kOdomFromWorld = pose_at({3, 1, -2}, {0, 0, 0.8});
const Vector3d kReading(0.5, -0.3, 0.9);

orcvio::Estimate moving_estimate(orcvio::Timestamp stamp = 1) {
  orcvio::Estimate estimate;
  estimate.stamp = stamp;
  estimate.world_from_imu = pose_at({1 + 1e-9 * static_cast<double>(stamp), 2, 3}, {-0.7, 0.2, 0.4});
  estimate.map_from_world = pose_at({0.5, 0, 0.1}, {0, 0, -0.2});
  estimate.velocity = {1, -2, 0.5};
  estimate.gyroscope_bias = {0.01, 0.02, -0.03};
  return estimate;
}

/// The shift and the turn from one pose to another, about the axes of their frame.
Vector6 pose_change(const Pose& from, const Pose& to) {
  const Eigen::AngleAxisd turn(to.linear() * from.linear().transpose());
  return (Vector6() << to.translation() - from.translation(), turn.angle() * turn.axis()).finished();
}

TEST(BaseMotion, TheTwistIsTheRateOfThePose) {
  constexpr double kStep = 1e-6;
  orcvio::Estimate estimate = moving_estimate();
  const BaseMotion now = base_motion(estimate, kReading, kOdomFromWorld, kImuFromBase);
  estimate.world_from_imu.pretranslate(kStep * estimate.velocity)
      .rotate(turn_by(kStep * (kReading - estimate.gyroscope_bias)));
  const Pose later = kOdomFromWorld * estimate.world_from_imu * kImuFromBase;
  const Vector6 rate = pose_change(Pose::Identity(), now.odom_from_base.inverse() * later) / kStep;
  EXPECT_LT((now.velocity - rate.head<3>()).norm(), 1e-4);
  EXPECT_LT((now.angular_velocity - rate.tail<3>()).norm(), 1e-4);
}

TEST(BaseMotion, ThePosesCovarianceFollowsANumericalJacobian) {
  const Vector6 error = 1e-6 * (Vector6() << 1, -2, 0.5, 3, 1, -2).finished();
  orcvio::Estimate estimate = moving_estimate();
  estimate.covariance = error * error.transpose();
  const BaseMotion motion = base_motion(estimate, kReading, kOdomFromWorld, kImuFromBase);
  estimate.world_from_imu.translation() += error.head<3>();
  estimate.world_from_imu.linear() = turn_by(error.tail<3>()) * estimate.world_from_imu.linear();
  const Vector6 change = pose_change(motion.odom_from_base, kOdomFromWorld * estimate.world_from_imu * kImuFromBase);
  EXPECT_TRUE(motion.pose_covariance.isApprox(change * change.transpose(), 1e-4));
}

TEST(BaseMotion, TheTwistsCovarianceFollowsANumericalJacobian) {
  orcvio::Estimate estimate = moving_estimate();
  estimate.velocity_covariance = Vector3d(1e-4, 4e-4, 9e-4).asDiagonal();
  const BaseMotion motion = base_motion(estimate, kReading, kOdomFromWorld, kImuFromBase);
  const Vector6 sigmas = (Vector6() << 0.01, 0.02, 0.03, 0.01, 0.01, 0.01).finished();
  Covariance expected = Covariance::Zero();
  for (int i = 0; i < 6; ++i) {
    const Vector6 error = sigmas[i] * Vector6::Unit(i);
    orcvio::Estimate other = estimate;
    other.velocity += error.head<3>();
    const BaseMotion moved = base_motion(other, kReading + error.tail<3>(), kOdomFromWorld, kImuFromBase);
    const Vector6 change =
        (Vector6() << moved.velocity - motion.velocity, moved.angular_velocity - motion.angular_velocity).finished();
    expected += change * change.transpose();
  }
  EXPECT_TRUE(motion.twist_covariance.isApprox(expected, 1e-9));
}

TEST(RobotFrames, TheBaseWaitsForTfAndThenStartsAtTheOriginOfALevelOdom) {
  std::optional<Pose> mount;
  RobotFrames frames({.base = "base_link"}, [&](const auto& target, const auto& source, auto) {
    return target == "gyro" && source == "base_link" ? mount : std::nullopt;
  });
  const orcvio::Estimate estimate = moving_estimate();
  frames.find_base("gyro");
  EXPECT_FALSE(frames.motion(estimate, kReading));
  EXPECT_EQ(frames.missing(), "TF has no transform from 'base_link' to 'gyro'");
  mount = kImuFromBase;
  frames.find_base("gyro");
  const Pose start = frames.motion(estimate, kReading).value_or(BaseMotion()).odom_from_base;
  const Pose world_from_base = estimate.world_from_imu * kImuFromBase;
  EXPECT_LT(start.translation().norm() + std::abs(start(1, 0)), 1e-12);
  EXPECT_TRUE(start.linear().row(2).isApprox(world_from_base.linear().row(2)));
  const std::vector<Transform> chain = frames.transforms(estimate);
  ASSERT_EQ(chain.size(), 2U);
  EXPECT_TRUE(
      (chain[0].parent_from_child * chain[1].parent_from_child).isApprox(estimate.map_from_world * world_from_base));
}

TEST(RobotFrames, MapToOdomMakesUpForAnotherOdometryThatLags) {
  constexpr orcvio::Timestamp kTenth = 100'000'000;
  const auto wheels = [](orcvio::Timestamp stamp) {
    return pose_at({0, 2e-9 * static_cast<double>(stamp), 0}, {0, 0, 1});
  };
  RobotFrames frames({.publish_odom = false}, [&](const auto&, const auto&, orcvio::Timestamp stamp) {
    return stamp <= 3 * kTenth ? std::optional(wheels(stamp)) : std::nullopt;
  });
  for (int i = 1; i <= 5; ++i) frames.follow_other_odometry(moving_estimate(i * kTenth));
  const std::vector<Transform> chain = frames.transforms(moving_estimate(5 * kTenth));
  ASSERT_EQ(chain.size(), 1U);
  const orcvio::Estimate then = moving_estimate(3 * kTenth);
  EXPECT_TRUE((chain[0].parent_from_child * wheels(then.stamp)).isApprox(then.map_from_world * then.world_from_imu));
  EXPECT_EQ(frames.missing(), "");
  frames.follow_other_odometry(moving_estimate(20 * kTenth));
  EXPECT_EQ(frames.missing(), "TF has no transform from 'odom' to 'imu'");
}

}  // namespace
}  // namespace orcvio_ros
