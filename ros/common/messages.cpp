#include "messages.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace orcvio_ros {
namespace {

using Covariance = Eigen::Matrix<double, 6, 6, Eigen::RowMajor>;

constexpr std::size_t kMostPathPoses = 2000;

template <typename Message>
Message xyz(const Eigen::Vector3d& vector) {
  Message message;
  message.x = vector.x();
  message.y = vector.y();
  message.z = vector.z();
  return message;
}

Eigen::Vector3d vector_from(const geometry_msgs::Vector3& message) { return {message.x, message.y, message.z}; }

orcvio::Timestamp stamp_from(const std_msgs::Header& header) {
  return static_cast<orcvio::Timestamp>(header.stamp.toNSec());
}

std_msgs::Header header_message(orcvio::Timestamp stamp, const std::string& frame) {
  std_msgs::Header header;
  header.stamp.fromNSec(std::max<orcvio::Timestamp>(stamp, 0));
  header.frame_id = frame;
  return header;
}

geometry_msgs::Pose pose_message(const orcvio::Pose& pose) {
  const Eigen::Quaterniond turn = Eigen::Quaterniond(pose.linear()).normalized();
  geometry_msgs::Pose message;
  message.position = xyz<geometry_msgs::Point>(pose.translation());
  message.orientation = xyz<geometry_msgs::Quaternion>(turn.vec());
  message.orientation.w = turn.w();
  return message;
}

/// A hue from the name, so that the user's own classes have one too.
std_msgs::ColorRGBA class_colour(const std::string& name, float opacity) {
  const auto hue = static_cast<float>(std::hash<std::string>()(name) % 360) / 360;
  const auto channel = [&](float phase) {
    return 0.6F + 0.4F * std::cos(2 * static_cast<float>(EIGEN_PI) * (hue + phase));
  };
  std_msgs::ColorRGBA colour;
  colour.r = channel(0);
  colour.g = channel(1.0F / 3);
  colour.b = channel(2.0F / 3);
  colour.a = opacity;
  return colour;
}

}  // namespace

orcvio::ImuSample sample_from(const sensor_msgs::Imu& message) {
  return {stamp_from(message.header), vector_from(message.angular_velocity), vector_from(message.linear_acceleration)};
}

orcvio::Frame frame_from(const sensor_msgs::Image& message, orcvio::ImageConverter& converter) {
  const std::string_view bytes(reinterpret_cast<const char*>(message.data.data()), message.data.size());
  return {stamp_from(message.header), converter.convert({message.width, message.height, message.encoding,
                                                         message.is_bigendian != 0, message.step, bytes})};
}

std::vector<orcvio::Detection> detections_from(const Detections& message) {
  std::vector<orcvio::Detection> detections;
  detections.reserve(message.detections.size());
  for (const Detection& found : message.detections) {
    detections.push_back({found.label, found.score, {found.left, found.top, found.right, found.bottom}});
  }
  return detections;
}

geometry_msgs::TransformStamped transform_message(orcvio::Timestamp stamp, const std::string& parent,
                                                  const std::string& child, const orcvio::Pose& parent_from_child) {
  geometry_msgs::TransformStamped message;
  message.header = header_message(stamp, parent);
  message.child_frame_id = child;
  message.transform.translation = xyz<geometry_msgs::Vector3>(parent_from_child.translation());
  message.transform.rotation = pose_message(parent_from_child).orientation;
  return message;
}

nav_msgs::Odometry odometry_message(const orcvio::Estimate& estimate, const Eigen::Vector3d& gyroscope_reading,
                                    const FrameNames& names) {
  constexpr double kRateVariance = 1e-4;  // The rate is one reading, not an estimate; this covers a MEMS gyroscope.
  nav_msgs::Odometry message;
  message.header = header_message(estimate.stamp, names.odom);
  message.child_frame_id = names.imu;
  message.pose.pose = pose_message(estimate.world_from_imu);
  Covariance::Map(message.pose.covariance.data()) = estimate.covariance;

  // The twist is in the child's frame.
  const Eigen::Matrix3d imu_from_world = estimate.world_from_imu.linear().transpose();
  message.twist.twist.linear = xyz<geometry_msgs::Vector3>(imu_from_world * estimate.velocity);
  message.twist.twist.angular = xyz<geometry_msgs::Vector3>(gyroscope_reading - estimate.gyroscope_bias);
  Covariance covariance = kRateVariance * Covariance::Identity();
  covariance.topLeftCorner<3, 3>() = imu_from_world * estimate.velocity_covariance * imu_from_world.transpose();
  Covariance::Map(message.twist.covariance.data()) = covariance;
  return message;
}

nav_msgs::Path path_message(orcvio::Timestamp stamp, const std::vector<orcvio::StampedPose>& poses,
                            const FrameNames& names) {
  nav_msgs::Path message;
  message.header = header_message(stamp, names.map);
  const std::size_t stride = poses.size() / kMostPathPoses + 1;
  for (std::size_t i = (poses.size() + stride - 1) % stride; i < poses.size(); i += stride) {  // Ends on the newest.
    geometry_msgs::PoseStamped& pose = message.poses.emplace_back();
    pose.header = header_message(poses[i].stamp, names.map);
    pose.pose = pose_message(poses[i].pose);
  }
  return message;
}

visualization_msgs::MarkerArray markers_message(orcvio::Timestamp stamp, const std::vector<orcvio::Object>& objects,
                                                const FrameNames& names) {
  using visualization_msgs::Marker;
  visualization_msgs::MarkerArray message;
  message.markers.emplace_back().action = Marker::DELETEALL;
  for (const orcvio::Object& object : objects) {
    Marker box;
    box.header = header_message(stamp, names.map);
    box.ns = object.class_name;
    box.id = static_cast<int>(object.id);
    box.type = Marker::CUBE;
    box.pose = pose_message(object.world_from_object);
    box.scale = xyz<geometry_msgs::Vector3>(object.size);
    box.color = class_colour(object.class_name, object.moving ? 0.2F : 0.6F);

    Marker label = box;
    label.ns = "labels";
    label.type = Marker::TEXT_VIEW_FACING;
    label.text = object.class_name + " " + std::to_string(object.id);
    label.pose.position.z += 0.7 * object.size.z();
    label.scale = xyz<geometry_msgs::Vector3>({0, 0, 0.25 * object.size.z()});
    label.color.a = 1;
    message.markers.insert(message.markers.end(), {box, label});
  }
  return message;
}

sensor_msgs::PointCloud2 points_message(const std::vector<orcvio::ColouredPoint>& points, const FrameNames& names) {
  sensor_msgs::PointCloud2 message;
  message.header = header_message(0, names.map);
  for (const char* name : {"x", "y", "z", "rgb"}) {
    sensor_msgs::PointField& field = message.fields.emplace_back();
    field.name = name;
    field.offset = message.point_step;
    field.datatype = sensor_msgs::PointField::FLOAT32;
    field.count = 1;
    message.point_step += sizeof(float);
  }
  message.height = 1;
  message.width = points.size();
  message.row_step = message.width * message.point_step;
  message.is_dense = 1;
  message.data.resize(message.row_step);
  for (std::size_t i = 0; i < points.size(); ++i) {
    std::uint8_t* const bytes = &message.data[i * message.point_step];
    const Eigen::Vector3f position = points[i].position.cast<float>();
    std::memcpy(bytes, position.data(), 3 * sizeof(float));
    std::reverse_copy(points[i].colour.begin(), points[i].colour.end(), bytes + 3 * sizeof(float));  // 0x00RRGGBB
  }
  return message;
}

}  // namespace orcvio_ros
