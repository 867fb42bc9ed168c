#include "messages.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace orcvio_ros {
namespace {

constexpr std::size_t kMostPathPoses = 2000;

Eigen::Vector3d vector_from(const msg::Vector3& message) { return {message.x, message.y, message.z}; }

template <typename Message>
std::string_view bytes_of(const Message& message) {
  return {reinterpret_cast<const char*>(message.data.data()), message.data.size()};
}

/// A hue from the name, so that the user's own classes have one too.
msg::ColorRGBA class_colour(const std::string& name, float opacity) {
  const auto hue = static_cast<float>(std::hash<std::string>()(name) % 360) / 360;
  const auto channel = [&](float phase) {
    return 0.6F + 0.4F * std::cos(2 * static_cast<float>(EIGEN_PI) * (hue + phase));
  };
  msg::ColorRGBA colour;
  colour.r = channel(0);
  colour.g = channel(1.0F / 3);
  colour.b = channel(2.0F / 3);
  colour.a = opacity;
  return colour;
}

}  // namespace

orcvio::ImuSample sample_from(const msg::Imu& message) {
  return {stamp_from(message.header), vector_from(message.angular_velocity), vector_from(message.linear_acceleration)};
}

orcvio::Image image_from(const msg::Image& message, orcvio::ImageConverter& converter) {
  return converter.convert(
      {message.width, message.height, message.encoding, message.is_bigendian != 0, message.step, bytes_of(message)});
}

orcvio::Image image_from(const msg::CompressedImage& message, orcvio::ImageConverter& converter) {
  return converter.decompress(message.format, bytes_of(message));
}

orcvio::CameraInfo camera_info_from(const msg::CameraInfo& message) {
  const auto& [d, k, r, p] = matrices_of(message);
  orcvio::CameraInfo info{message.width, message.height, message.distortion_model, d};
  std::copy(k.begin(), k.end(), info.camera_matrix.begin());
  std::copy(r.begin(), r.end(), info.rectification.begin());
  std::copy(p.begin(), p.end(), info.projection.begin());
  info.binning = {message.binning_x, message.binning_y};
  info.region = {message.roi.x_offset, message.roi.y_offset, message.roi.height, message.roi.width};
  return info;
}

orcvio::Pose pose_from(const msg::TransformStamped& message) {
  const msg::Quaternion& turn = message.transform.rotation;
  return Eigen::Translation3d(vector_from(message.transform.translation)) *
         Eigen::Quaterniond(turn.w, turn.x, turn.y, turn.z).normalized();
}

msg::Header header_message(orcvio::Timestamp stamp, const std::string& frame) {
  msg::Header header;
  header.stamp = time_from(std::max<orcvio::Timestamp>(stamp, 0));
  header.frame_id = frame;
  return header;
}

msg::Pose pose_message(const orcvio::Pose& pose) {
  const Eigen::Quaterniond turn = Eigen::Quaterniond(pose.linear()).normalized();
  msg::Pose message;
  message.position = xyz<msg::Point>(pose.translation());
  message.orientation = xyz<msg::Quaternion>(turn.vec());
  message.orientation.w = turn.w();
  return message;
}

msg::TFMessage transforms_message(orcvio::Timestamp stamp, const std::vector<Transform>& transforms) {
  msg::TFMessage message;
  for (const Transform& transform : transforms) {
    msg::TransformStamped& edge = message.transforms.emplace_back();
    edge.header = header_message(stamp, transform.parent);
    edge.child_frame_id = transform.child;
    edge.transform.translation = xyz<msg::Vector3>(transform.parent_from_child.translation());
    edge.transform.rotation = pose_message(transform.parent_from_child).orientation;
  }
  return message;
}

msg::Odometry odometry_message(const BaseMotion& motion, const std::string& odom, const std::string& base) {
  msg::Odometry message;
  message.header = header_message(motion.stamp, odom);
  message.child_frame_id = base;
  message.pose.pose = pose_message(motion.odom_from_base);
  Covariance::Map(message.pose.covariance.data()) = motion.pose_covariance;
  message.twist.twist.linear = xyz<msg::Vector3>(motion.velocity);
  message.twist.twist.angular = xyz<msg::Vector3>(motion.angular_velocity);
  Covariance::Map(message.twist.covariance.data()) = motion.twist_covariance;
  return message;
}

msg::Path path_message(const msg::Header& header, const std::vector<orcvio::StampedPose>& imu_poses,
                       const orcvio::Pose& imu_from_base) {
  msg::Path message;
  message.header = header;
  const std::size_t count = imu_poses.size();
  const std::size_t stride = count / kMostPathPoses + 1;
  for (std::size_t i = (count + stride - 1) % stride; i < count; i += stride) {  // Ends on the newest.
    msg::PoseStamped& pose = message.poses.emplace_back();
    pose.header = header_message(imu_poses[i].stamp, header.frame_id);
    pose.pose = pose_message(imu_poses[i].pose * imu_from_base);
  }
  return message;
}

msg::MarkerArray markers_message(const msg::Header& header, const std::vector<orcvio::Object>& objects) {
  using msg::Marker;
  msg::MarkerArray message;
  message.markers.emplace_back().action = Marker::DELETEALL;
  for (const orcvio::Object& object : objects) {
    Marker box;
    box.header = header;
    box.ns = object.class_name;
    box.id = static_cast<int>(object.id);
    box.type = Marker::CUBE;
    box.pose = pose_message(object.world_from_object);
    box.scale = xyz<msg::Vector3>(object.size);
    box.color = class_colour(object.class_name, object.moving ? 0.2F : 0.6F);

    Marker label = box;
    label.ns = "labels";
    label.type = Marker::TEXT_VIEW_FACING;
    label.text = object.class_name + " " + std::to_string(object.id);
    label.pose.position.z += 0.7 * object.size.z();
    label.scale = xyz<msg::Vector3>({0, 0, 0.25 * object.size.z()});
    label.color.a = 1;
    message.markers.insert(message.markers.end(), {box, label});
  }
  return message;
}

msg::PointCloud2 points_message(const std::vector<orcvio::ColouredPoint>& points, const std::string& frame) {
  msg::PointCloud2 message;
  message.header = header_message(0, frame);
  for (const char* name : {"x", "y", "z", "rgb"}) {
    msg::PointField& field = message.fields.emplace_back();
    field.name = name;
    field.offset = message.point_step;
    field.datatype = msg::PointField::FLOAT32;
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
