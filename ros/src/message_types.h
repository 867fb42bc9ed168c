#pragma once

// ROS 1's messages, under the names that the common code uses.

#include <diagnostic_msgs/DiagnosticArray.h>
#include <nav_msgs/Odometry.h>
#include <nav_msgs/Path.h>
#include <orcvio/pose.h>
#include <sensor_msgs/CameraInfo.h>
#include <sensor_msgs/CompressedImage.h>
#include <sensor_msgs/Image.h>
#include <sensor_msgs/Imu.h>
#include <sensor_msgs/PointCloud2.h>
#include <std_msgs/String.h>
#include <tf2_msgs/TFMessage.h>
#include <visualization_msgs/MarkerArray.h>

#include <tuple>

namespace orcvio_ros {

namespace msg {
using namespace diagnostic_msgs;
using namespace geometry_msgs;
using namespace nav_msgs;
using namespace sensor_msgs;
using namespace std_msgs;
using namespace tf2_msgs;
using namespace visualization_msgs;
}  // namespace msg

inline orcvio::Timestamp stamp_from(const msg::Header& header) {
  return static_cast<orcvio::Timestamp>(header.stamp.toNSec());
}
inline ros::Time time_from(orcvio::Timestamp stamp) { return ros::Time().fromNSec(stamp); }
inline auto matrices_of(const msg::CameraInfo& info) { return std::tie(info.D, info.K, info.R, info.P); }

}  // namespace orcvio_ros
