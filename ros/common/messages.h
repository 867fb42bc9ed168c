#pragma once

// OrcVIO's types as ROS messages, and back.

#include <geometry_msgs/TransformStamped.h>
#include <nav_msgs/Odometry.h>
#include <nav_msgs/Path.h>
#include <orcvio/estimator.h>
#include <orcvio/image_io.h>
#include <orcvio/keyframe_map.h>
#include <orcvio_ros/Detections.h>
#include <sensor_msgs/Image.h>
#include <sensor_msgs/Imu.h>
#include <sensor_msgs/PointCloud2.h>
#include <visualization_msgs/MarkerArray.h>

namespace orcvio_ros {

/// As in REP 105.
struct FrameNames {
  std::string map = "map";
  std::string odom = "odom";
  std::string imu = "imu";
  std::string camera = "camera";
};

orcvio::ImuSample sample_from(const sensor_msgs::Imu& message);
/// Throws if the encoding is unknown or the data is too short.
orcvio::Frame frame_from(const sensor_msgs::Image& message, orcvio::ImageConverter& converter);
std::vector<orcvio::Detection> detections_from(const Detections& message);

geometry_msgs::TransformStamped transform_message(orcvio::Timestamp stamp, const std::string& parent,
                                                  const std::string& child, const orcvio::Pose& parent_from_child);
nav_msgs::Odometry odometry_message(const orcvio::Estimate& estimate, const Eigen::Vector3d& gyroscope_reading,
                                    const FrameNames& names);
/// Thinned to a length that stays cheap to send.
nav_msgs::Path path_message(orcvio::Timestamp stamp, const std::vector<orcvio::StampedPose>& poses,
                            const FrameNames& names);
/// A box and a label for each object, in place of all earlier ones.
visualization_msgs::MarkerArray markers_message(orcvio::Timestamp stamp, const std::vector<orcvio::Object>& objects,
                                                const FrameNames& names);
/// It has no stamp, as it holds for all time.
sensor_msgs::PointCloud2 points_message(const std::vector<orcvio::ColouredPoint>& points, const FrameNames& names);

}  // namespace orcvio_ros
