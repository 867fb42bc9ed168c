#pragma once

// The frames of REP 105, and the motion of the robot's base in them. It needs no ROS.

#include <orcvio/estimate.h>

#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace orcvio_ros {

struct FrameSettings {
  std::string map = "map";
  std::string odom = "odom";
  std::string base = {};  ///< If it is empty, the IMU is the base.
  std::string imu = {};   ///< If it is empty, TF is asked for the frame that the samples name, and "imu" is published.
  std::string camera = "camera";
  bool publish_map = true;
  bool publish_odom = true;
  bool publish_camera = true;
};

using Covariance = Eigen::Matrix<double, 6, 6, Eigen::RowMajor>;

/// As in nav_msgs/Odometry: the pose's covariance is about odom's axes, and the twist is in the base's frame.
struct BaseMotion {
  orcvio::Timestamp stamp = 0;
  orcvio::Pose odom_from_base = orcvio::Pose::Identity();
  Covariance pose_covariance = Covariance::Zero();
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
  Eigen::Vector3d angular_velocity = Eigen::Vector3d::Zero();
  Covariance twist_covariance = Covariance::Zero();
};

BaseMotion base_motion(const orcvio::Estimate& estimate, const Eigen::Vector3d& gyroscope_reading,
                       const orcvio::Pose& odom_from_world, const orcvio::Pose& imu_from_base);

struct Transform {
  std::string parent;
  std::string child;
  orcvio::Pose parent_from_child;
};

/// TF's `target_from_source` at a stamp, or its latest for a stamp of 0.
using LookUp = std::function<std::optional<orcvio::Pose>(const std::string& target, const std::string& source,
                                                         orcvio::Timestamp stamp)>;

/// Serves one run, from any thread. Its estimates must have a pose.
class RobotFrames {
 public:
  RobotFrames(FrameSettings settings, LookUp look_up);

  /// Takes the frame that a sample names, and asks TF for the base until that is found.
  void find_base(const std::string& frame_of_sample);
  /// Nothing until the base is found.
  std::optional<BaseMotion> motion(const orcvio::Estimate& estimate, const Eigen::Vector3d& gyroscope_reading);
  /// map to odom, and odom to the base, as far as they are switched on and known.
  [[nodiscard]] std::vector<Transform> transforms(const orcvio::Estimate& estimate) const;
  /// Where another node publishes odom to the base, map to odom must make up for that one's drift.
  void follow_other_odometry(const orcvio::Estimate& estimate);

  [[nodiscard]] const FrameSettings& settings() const { return settings_; }
  [[nodiscard]] std::string base_name() const { return settings_.base.empty() ? imu_name() : settings_.base; }
  [[nodiscard]] std::string imu_name() const;
  [[nodiscard]] std::optional<orcvio::Pose> imu_from_base() const;
  /// The transform that TF still owes, in words; empty if there is none.
  [[nodiscard]] std::string missing() const;

 private:
  const FrameSettings settings_;
  const LookUp look_up_;
  mutable std::recursive_mutex mutex_;
  std::string imu_name_;
  std::optional<orcvio::Pose> imu_from_base_;
  std::optional<orcvio::Pose> odom_from_world_;
  std::deque<orcvio::StampedPose>
      unmatched_;  ///< The base in the map, at instants that the other odometry has yet to reach.
  std::optional<orcvio::Pose> map_from_other_odom_;
  bool other_odometry_is_late_ = false;
};

/// The words for a transform that TF lacks.
std::string missing_transform_text(const std::string& parent, const std::string& child);

}  // namespace orcvio_ros
