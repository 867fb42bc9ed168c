#pragma once

#include <string_view>

#include "orcvio/pose.h"

namespace orcvio {

enum class Status {
  kStarting,  ///< No pose yet.
  kTracking,
  kDegraded,  ///< The pose rests on the IMU alone or on too few corners.
  kLost,      ///< The estimate diverged and was dropped. No pose until a new start succeeds.
};

std::string_view to_string(Status status);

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
  /// Closed loops and prior maps move this rather than `world_from_imu`. Objects are in the map's frame.
  Pose map_from_world = Pose::Identity();
  bool located = false;  ///< Whether the map's frame is that of the map given to `Estimator::use_map`.

  [[nodiscard]] bool has_pose() const { return status == Status::kTracking || status == Status::kDegraded; }
};

}  // namespace orcvio
