#include "robot_frames.h"

#include <cmath>
#include <utility>

namespace orcvio_ros {
namespace {

/// Takes the errors of a body's shift and turn to those of a point at `arm` on it, and then into other axes.
Covariance lever_jacobian(const Eigen::Vector3d& arm, const Eigen::Matrix3d& new_from_old) {
  Covariance jacobian = Covariance::Zero();
  jacobian.topLeftCorner<3, 3>() = jacobian.bottomRightCorner<3, 3>() = new_from_old;
  for (int axis = 0; axis < 3; ++axis)
    jacobian.block<3, 1>(0, 3 + axis) = new_from_old * Eigen::Vector3d::Unit(axis).cross(arm);
  return jacobian;
}

/// The pose without its roll and pitch.
orcvio::Pose levelled(const orcvio::Pose& pose) {
  const double yaw = std::atan2(pose(1, 0), pose(0, 0));
  return Eigen::Translation3d(pose.translation()) * Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ());
}

}  // namespace

BaseMotion base_motion(const orcvio::Estimate& estimate, const Eigen::Vector3d& gyroscope_reading,
                       const orcvio::Pose& odom_from_world, const orcvio::Pose& imu_from_base) {
  constexpr double kRateVariance = 1e-4;  // The rate is one reading, not an estimate; this covers a MEMS gyroscope.
  const Eigen::Matrix3d imu_from_world = estimate.world_from_imu.linear().transpose();
  const Eigen::Vector3d arm = imu_from_base.translation();
  BaseMotion motion;
  motion.stamp = estimate.stamp;
  motion.odom_from_base = odom_from_world * estimate.world_from_imu * imu_from_base;
  const Covariance of_pose = lever_jacobian(estimate.world_from_imu.linear() * arm, odom_from_world.linear());
  motion.pose_covariance = of_pose * estimate.covariance * of_pose.transpose();

  Eigen::Matrix<double, 6, 1> twist;
  twist << imu_from_world * estimate.velocity, gyroscope_reading - estimate.gyroscope_bias;
  Covariance covariance = kRateVariance * Covariance::Identity();
  covariance.topLeftCorner<3, 3>() = imu_from_world * estimate.velocity_covariance * imu_from_world.transpose();
  const Covariance of_twist = lever_jacobian(arm, imu_from_base.linear().transpose());
  motion.velocity = of_twist.topRows<3>() * twist;
  motion.angular_velocity = of_twist.bottomRows<3>() * twist;
  motion.twist_covariance = of_twist * covariance * of_twist.transpose();
  return motion;
}

RobotFrames::RobotFrames(FrameSettings settings, LookUp look_up)
    : settings_(std::move(settings)),
      look_up_(std::move(look_up)),
      imu_name_(settings_.imu.empty() ? "imu" : settings_.imu) {
  if (settings_.base.empty()) imu_from_base_ = odom_from_world_ = orcvio::Pose::Identity();
}

void RobotFrames::find_base(const std::string& frame_of_sample) {
  const std::scoped_lock lock(mutex_);
  if (imu_from_base_) return;
  if (settings_.imu.empty()) imu_name_ = frame_of_sample;
  imu_from_base_ = look_up_(imu_name_, settings_.base, 0);
}

std::optional<BaseMotion> RobotFrames::motion(const orcvio::Estimate& estimate,
                                              const Eigen::Vector3d& gyroscope_reading) {
  const std::scoped_lock lock(mutex_);
  if (!imu_from_base_) return std::nullopt;
  // As with wheel odometry, the base starts at odom's origin and faces along its x axis.
  if (!odom_from_world_) odom_from_world_ = levelled(estimate.world_from_imu * *imu_from_base_).inverse();
  return base_motion(estimate, gyroscope_reading, *odom_from_world_, *imu_from_base_);
}

std::vector<Transform> RobotFrames::transforms(const orcvio::Estimate& estimate) const {
  const std::scoped_lock lock(mutex_);
  std::vector<Transform> transforms;
  if (!imu_from_base_ || !odom_from_world_) return transforms;
  const std::optional<orcvio::Pose> map_from_odom =
      settings_.publish_odom ? estimate.map_from_world * odom_from_world_->inverse() : map_from_other_odom_;
  if (settings_.publish_map && map_from_odom) transforms.push_back({settings_.map, settings_.odom, *map_from_odom});
  if (settings_.publish_odom)
    transforms.push_back({settings_.odom, base_name(), *odom_from_world_ * estimate.world_from_imu * *imu_from_base_});
  return transforms;
}

void RobotFrames::follow_other_odometry(const orcvio::Estimate& estimate) {
  constexpr orcvio::Timestamp kLongestLag = 1'000'000'000;
  const std::scoped_lock lock(mutex_);
  if (settings_.publish_odom || !settings_.publish_map || !imu_from_base_) return;
  unmatched_.push_back({estimate.stamp, estimate.map_from_world * estimate.world_from_imu * *imu_from_base_});
  for (; std::abs(estimate.stamp - unmatched_.front().stamp) > kLongestLag; unmatched_.pop_front())
    other_odometry_is_late_ = true;
  for (auto newest = unmatched_.rbegin(); newest != unmatched_.rend(); ++newest) {
    const std::optional<orcvio::Pose> odom_from_base = look_up_(settings_.odom, base_name(), newest->stamp);
    if (!odom_from_base) continue;
    map_from_other_odom_ = newest->pose * odom_from_base->inverse();
    other_odometry_is_late_ = false;
    unmatched_.erase(unmatched_.begin(), newest.base());
    return;
  }
}

std::string RobotFrames::imu_name() const {
  const std::scoped_lock lock(mutex_);
  return imu_name_;
}

std::optional<orcvio::Pose> RobotFrames::imu_from_base() const {
  const std::scoped_lock lock(mutex_);
  return imu_from_base_;
}

std::string RobotFrames::missing() const {
  const std::scoped_lock lock(mutex_);
  if (!imu_from_base_) return missing_transform_text(settings_.base, imu_name_);
  return other_odometry_is_late_ ? missing_transform_text(settings_.odom, base_name()) : "";
}

std::string missing_transform_text(const std::string& parent, const std::string& child) {
  return "TF has no transform from '" + parent + "' to '" + child + "'";
}

}  // namespace orcvio_ros
