#pragma once

// ROS 2's messages, under the names that the common code uses.

#include <orcvio/pose.h>

#include <diagnostic_msgs/msg/diagnostic_array.hpp>
#include <nav_msgs/msg/odometry.hpp>
#include <nav_msgs/msg/path.hpp>
#include <sensor_msgs/msg/camera_info.hpp>
#include <sensor_msgs/msg/compressed_image.hpp>
#include <sensor_msgs/msg/image.hpp>
#include <sensor_msgs/msg/imu.hpp>
#include <sensor_msgs/msg/point_cloud2.hpp>
#include <std_msgs/msg/string.hpp>
#include <tf2_msgs/msg/tf_message.hpp>
#include <tuple>
#include <visualization_msgs/msg/marker_array.hpp>

namespace orcvio_ros {

namespace msg {
using namespace diagnostic_msgs::msg;
using namespace geometry_msgs::msg;
using namespace nav_msgs::msg;
using namespace sensor_msgs::msg;
using namespace std_msgs::msg;
using namespace tf2_msgs::msg;
using namespace visualization_msgs::msg;
}  // namespace msg

constexpr orcvio::Timestamp kSecond = 1'000'000'000;

inline orcvio::Timestamp stamp_from(const msg::Header& header) {
  return header.stamp.sec * kSecond + header.stamp.nanosec;
}

inline builtin_interfaces::msg::Time time_from(orcvio::Timestamp stamp) {
  return builtin_interfaces::msg::Time()
      .set__sec(static_cast<std::int32_t>(stamp / kSecond))
      .set__nanosec(stamp % kSecond);
}

inline auto matrices_of(const msg::CameraInfo& info) { return std::tie(info.d, info.k, info.r, info.p); }

}  // namespace orcvio_ros
