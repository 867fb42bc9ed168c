#pragma once

#include <string_view>

#include "orcvio/pose.h"

namespace orcvio {

enum class Status {
  kStarting,  ///< No pose yet.
  kTracking,  ///< The motion over the last second is right to 0.1 m plus 15 %, scale included.
  kDegraded,  ///< There is a pose, but that cannot be promised. `Estimate::reason` says why.
  kLost,      ///< The estimate diverged and was dropped. No pose until a new start succeeds.
};

/// Why an estimate is degraded or lost.
enum class Reason {
  kNone,
  kScaleUnknown,     ///< As at constant velocity, with no object of known size in view.
  kMotionUncertain,  ///< The velocity is too uncertain, or was until a moment ago.
  kFewFeatures,      ///< The pose rests on the IMU alone or on too few features.
  kSensorsDisagree,  ///< The images contradict the IMU.
  kObjectsDisagree,  ///< The sizes of the objects in view contradict the scale.
  kNoRecentData,     ///< The IMU's samples or the frames have stopped.
};

std::string_view to_string(Status status);
/// A few plain words; empty for `kNone`.
std::string_view to_string(Reason reason);

/// The IMU's motion and biases.
struct InertialState {
  Timestamp stamp = 0;  ///< On the IMU's clock.
  Pose world_from_imu = Pose::Identity();
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();  ///< In the world.
  Eigen::Vector3d gyroscope_bias = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias = Eigen::Vector3d::Zero();
};

/// What is known at one instant. Only `stamp` and `status` mean anything unless `has_pose()`.
struct Estimate : InertialState {
  Status status = Status::kStarting;
  /// Of position (3) and then orientation (3), both about the world's axes.
  Eigen::Matrix<double, 6, 6> covariance = Eigen::Matrix<double, 6, 6>::Zero();
  Eigen::Matrix3d velocity_covariance = Eigen::Matrix3d::Zero();
  /// Closed loops, prior maps and corrections of the path so far move this, so that `world_from_imu` does not jump.
  /// Objects are in the map's frame.
  Pose map_from_world = Pose::Identity();
  bool located = false;  ///< Whether the map's frame is that of the map given to `Estimator::use_map`.
  Reason reason = Reason::kNone;
  double scale_sigma = 0;  ///< Of the logarithm of the present scale: 0.02 is 2 %. At most 1, which means unknown.
  Eigen::Vector3d gyroscope_bias_sigma = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias_sigma = Eigen::Vector3d::Zero();

  [[nodiscard]] bool has_pose() const { return status == Status::kTracking || status == Status::kDegraded; }
};

}  // namespace orcvio
