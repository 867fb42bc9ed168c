#include "tools/report/mcap/ros_messages.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/types.h"
#include "tools/report/output_file.h"
#include "tools/report/palette.h"

namespace orcvio {
namespace {

/// Little-endian CDR, in which each number is aligned to its size.
class CdrMessage {
 public:
  template <typename Number>
  CdrMessage& number(Number value) {
    while ((bytes_.size() - kPreamble.size()) % sizeof value != 0) bytes_ += '\0';
    bytes_ += packed(value);
    return *this;
  }
  CdrMessage& count(std::size_t value) { return number(static_cast<std::uint32_t>(value)); }
  CdrMessage& text(std::string_view value) {
    count(value.size() + 1).bytes_.append(value) += '\0';
    return *this;
  }
  CdrMessage& doubles(std::span<const double> values) {
    for (const double value : values) number(value);
    return *this;
  }
  CdrMessage& vector(const Vector3& value) { return doubles({value.data(), 3}); }
  CdrMessage& covariance(const Matrix6& symmetric) { return doubles({symmetric.data(), 36}); }
  /// A Pose or a Transform.
  CdrMessage& pose(const Pose& value) {
    return vector(value.translation()).doubles({Eigen::Quaterniond(value.linear()).coeffs().data(), 4});
  }
  CdrMessage& time(Timestamp stamp) {
    constexpr Timestamp kSecond = 1'000'000'000;
    stamp = std::max<Timestamp>(stamp, 0);
    return number(static_cast<std::int32_t>(stamp / kSecond)).count(stamp % kSecond);
  }
  CdrMessage& header(Timestamp stamp, std::string_view frame) { return time(stamp).text(frame); }

  std::string take() { return std::move(bytes_); }

 private:
  static constexpr std::string_view kPreamble{"\0\1\0\0", 4};
  std::string bytes_{kPreamble};
};

struct Marker {
  enum Type : std::int32_t { kCube = 1, kSphereList = 7, kText = 9 };
  enum Action : std::int32_t { kAdd = 0, kDeleteAll = 3 };

  std::string group = {};
  std::int64_t id = 0;
  Type type = kCube;
  Action action = kAdd;
  Pose pose = Pose::Identity();
  Vector3 scale = Vector3::Ones();
  Colour colour = {255, 255, 255};
  float opacity = 1;
  std::span<const Vector3> points = {};
  std::string text = {};
};

void add_marker(CdrMessage& message, Timestamp stamp, const Marker& marker) {
  message.header(stamp, "map").text(marker.group).number(static_cast<std::int32_t>(marker.id));
  message.number<std::int32_t>(marker.type).number<std::int32_t>(marker.action).pose(marker.pose).vector(marker.scale);
  for (const float part : {marker.colour.red, marker.colour.green, marker.colour.blue}) message.number(part / 255);
  message.number(marker.opacity).time(0).number(false).count(marker.points.size());
  for (const Vector3& point : marker.points) message.vector(point);
  message.count(0).text("").header(0, "").text("").count(0).count(0);  // No colours and no texture.
  message.text(marker.text).text("").text("").count(0).number(false);  // No mesh.
}

void add_object_markers(std::vector<Marker>& markers, const Object& object) {
  const Colour colour = class_colour(object.class_name);
  const double span = object.size.mean();
  const Vector3 above = object.world_from_object.translation() + Vector3(0, 0, object.size.z() / 2 + 0.25 * span);
  markers.push_back({.group = "boxes",
                     .id = object.id,
                     .pose = object.world_from_object,
                     .scale = object.size,
                     .colour = colour,
                     .opacity = object.moving ? 0.2F : 0.6F});
  markers.push_back({.group = "labels",
                     .id = object.id,
                     .type = Marker::kText,
                     .pose = Pose(Eigen::Translation3d(above)),
                     .scale = Vector3::Constant(0.25 * span),
                     .text = fmt::format("{} {}{}", object.class_name, object.id, object.moving ? " (moving)" : "")});
  if (object.keypoints.empty()) return;
  markers.push_back({.group = "keypoints",
                     .id = object.id,
                     .type = Marker::kSphereList,
                     .scale = Vector3::Constant(0.06 * span),
                     .colour = colour,
                     .points = object.keypoints});
}

}  // namespace

std::string odometry_message(const Estimate& estimate, const Vector3& angular_velocity) {
  const Matrix3 imu_from_world = estimate.world_from_imu.linear().transpose();
  Matrix6 twist_covariance = Matrix6::Zero();
  twist_covariance.topLeftCorner<3, 3>() = imu_from_world * estimate.velocity_covariance * imu_from_world.transpose();
  CdrMessage message;
  message.header(estimate.stamp, "odom").text("imu").pose(estimate.world_from_imu).covariance(estimate.covariance);
  return message.vector(imu_from_world * estimate.velocity)
      .vector(angular_velocity)
      .covariance(twist_covariance)
      .take();
}

std::string transforms_message(const Estimate& estimate, const Pose& imu_from_camera) {
  CdrMessage message;
  message.count(3).header(estimate.stamp, "map").text("odom").pose(estimate.map_from_world);
  message.header(estimate.stamp, "odom").text("imu").pose(estimate.world_from_imu);
  return message.header(estimate.stamp, "imu").text("camera").pose(imu_from_camera).take();
}

std::string path_message(Timestamp stamp, std::span<const StampedPose> poses, std::size_t most) {
  const std::size_t count = std::min(poses.size(), most);
  CdrMessage message;
  message.header(stamp, "map").count(count);
  for (std::size_t i = 0; i < count; ++i) {
    const StampedPose& stamped = poses[count > 1 ? i * (poses.size() - 1) / (count - 1) : 0];
    message.header(stamped.stamp, "map").pose(stamped.pose);
  }
  return message.take();
}

std::string markers_message(Timestamp stamp, std::span<const Object> objects) {
  std::vector<Marker> markers = {{.action = Marker::kDeleteAll}};
  for (const Object& object : objects) add_object_markers(markers, object);
  CdrMessage message;
  message.count(markers.size());
  for (const Marker& marker : markers) add_marker(message, stamp, marker);
  return message.take();
}

}  // namespace orcvio
