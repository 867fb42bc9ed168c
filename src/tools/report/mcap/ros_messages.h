#pragma once

// Standard ROS 2 messages as CDR. The frames follow REP 105: map -> odom -> imu -> camera.

#include <span>
#include <string>

#include "orcvio/estimate.h"
#include "orcvio/object.h"

namespace orcvio {

/// nav_msgs/Odometry. `angular_velocity` is in the IMU's frame.
std::string odometry_message(const Estimate& estimate, const Eigen::Vector3d& angular_velocity);

/// tf2_msgs/TFMessage with the whole chain, so that a viewer has it wherever it starts.
std::string transforms_message(const Estimate& estimate, const Pose& imu_from_camera);

/// nav_msgs/Path in the map's frame, through at most `most` of the poses.
std::string path_message(Timestamp stamp, std::span<const StampedPose> poses, std::size_t most);

/// visualization_msgs/MarkerArray that replaces all earlier markers: a box, a label and keypoints for each object.
std::string markers_message(Timestamp stamp, std::span<const Object> objects);

}  // namespace orcvio
