#pragma once

// OrcVIO's types as the messages that ROS 1 and ROS 2 have in common, and back.

#include <orcvio/camera_info.h>
#include <orcvio/estimator.h>
#include <orcvio/image_io.h>
#include <orcvio/keyframe_map.h>

#include "message_types.h"
#include "robot_frames.h"

namespace orcvio_ros {

template <typename Message>
Message xyz(const Eigen::Vector3d& vector) {
  Message message;
  message.x = vector.x();
  message.y = vector.y();
  message.z = vector.z();
  return message;
}

orcvio::ImuSample sample_from(const msg::Imu& message);
/// These two throw if the encoding is unknown or the data is damaged.
orcvio::Image image_from(const msg::Image& message, orcvio::ImageConverter& converter);
orcvio::Image image_from(const msg::CompressedImage& message, orcvio::ImageConverter& converter);
orcvio::CameraInfo camera_info_from(const msg::CameraInfo& message);
orcvio::Pose pose_from(const msg::TransformStamped& message);

msg::Header header_message(orcvio::Timestamp stamp, const std::string& frame);
msg::Pose pose_message(const orcvio::Pose& pose);
msg::TFMessage transforms_message(orcvio::Timestamp stamp, const std::vector<Transform>& transforms);
msg::Odometry odometry_message(const BaseMotion& motion, const std::string& odom, const std::string& base);
/// The base's path, thinned to a length that stays cheap to send.
msg::Path path_message(const msg::Header& header, const std::vector<orcvio::StampedPose>& imu_poses,
                       const orcvio::Pose& imu_from_base);
/// A box and a label for each object, in place of all earlier ones.
msg::MarkerArray markers_message(const msg::Header& header, const std::vector<orcvio::Object>& objects);
/// It has no stamp, as it holds for all time.
msg::PointCloud2 points_message(const std::vector<orcvio::ColouredPoint>& points, const std::string& frame);

}  // namespace orcvio_ros
