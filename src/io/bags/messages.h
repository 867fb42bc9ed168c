#pragma once

// The messages that we read, as ROS 1 serialises them and in ROS 2's CDR. Each reader throws Damage.

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "io/bags/bag_file.h"
#include "io/images/raw_image.h"
#include "orcvio/camera_info.h"

namespace orcvio {

constexpr std::string_view kImageType = "sensor_msgs/Image";
constexpr std::string_view kCompressedImageType = "sensor_msgs/CompressedImage";
constexpr std::string_view kImuType = "sensor_msgs/Imu";
constexpr std::string_view kCameraInfoType = "sensor_msgs/CameraInfo";
constexpr std::string_view kTransformType = "geometry_msgs/Transform";
constexpr std::string_view kTransformListType = "tf2_msgs/TFMessage";

/// Its views point into the message.
struct ImageMessage {
  std::int64_t stamp = 0;
  RawImage image;  ///< Of a CompressedImage, only the `bytes` and, as `encoding`, the format.
};

struct ImuMessage {
  std::int64_t stamp = 0;
  std::array<double, 3> angular_velocity = {};     ///< Zero if the message marks it as not measured.
  std::array<double, 3> linear_acceleration = {};  ///< The same.
};

/// The pose of `child` in `parent`.
struct TransformMessage {
  std::string parent;
  std::string child;
  std::array<double, 3> translation = {};
  std::array<double, 4> rotation = {};  ///< x y z w
};

/// An Image or a CompressedImage, as the topic's type says.
ImageMessage read_image_message(const Topic& topic, std::string_view bytes);
ImuMessage read_imu_message(const Topic& topic, std::string_view bytes);
CameraInfo read_camera_info_message(const Topic& topic, std::string_view bytes);
/// Those of a TFMessage, or the one of a Transform, which names no frames.
std::vector<TransformMessage> read_transform_messages(const Topic& topic, std::string_view bytes);
/// Of any message that opens with a header.
std::string read_frame_id(const Topic& topic, std::string_view bytes);

}  // namespace orcvio
