#include "vision_messages.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "messages.h"

namespace orcvio_ros {
namespace {

const std::string& label_of(const std::string& class_id, const std::vector<std::string>& labels) {
  std::size_t number = 0;
  const char* const end = class_id.data() + class_id.size();
  const auto [stop, error] = std::from_chars(class_id.data(), end, number);
  return error == std::errc() && stop == end && number < labels.size() ? labels[number] : class_id;
}

/// The upright box around one that may be turned.
orcvio::Box box_from(const vision_msgs::msg::BoundingBox2D& box) {
  const Eigen::Vector2d centre(box.center.position.x, box.center.position.y);
  const Eigen::Vector2d half =
      Eigen::Rotation2Dd(box.center.theta).matrix().cwiseAbs() * Eigen::Vector2d(box.size_x, box.size_y) / 2;
  return {centre.x() - half.x(), centre.y() - half.y(), centre.x() + half.x(), centre.y() + half.y()};
}

}  // namespace

std::vector<orcvio::Detection> detections_from(const vision_msgs::msg::Detection2DArray& message,
                                               const std::vector<std::string>& labels) {
  std::vector<orcvio::Detection> detections;
  for (const vision_msgs::msg::Detection2D& found : message.detections) {
    const auto best = std::max_element(found.results.begin(), found.results.end(), [](const auto& a, const auto& b) {
      return a.hypothesis.score < b.hypothesis.score;
    });
    if (best == found.results.end()) continue;
    detections.push_back({label_of(best->hypothesis.class_id, labels), best->hypothesis.score, box_from(found.bbox)});
  }
  return detections;
}

vision_msgs::msg::Detection3DArray objects_message(const std_msgs::msg::Header& header,
                                                   const std::vector<orcvio::Object>& objects) {
  constexpr std::array<int, 4> kPositionAndYaw = {0, 1, 2, 5};
  vision_msgs::msg::Detection3DArray message;
  message.header = header;
  for (const orcvio::Object& object : objects) {
    vision_msgs::msg::Detection3D& detection = message.detections.emplace_back();
    detection.header = header;
    detection.id = std::to_string(object.id);
    detection.bbox.center = pose_message(object.world_from_object);
    detection.bbox.size = xyz<msg::Vector3>(object.size);
    vision_msgs::msg::ObjectHypothesisWithPose& result = detection.results.emplace_back();
    result.hypothesis.class_id = object.class_name;
    result.hypothesis.score = object.confidence;
    result.pose.pose = detection.bbox.center;
    Covariance::Map(result.pose.covariance.data())(kPositionAndYaw, kPositionAndYaw) =
        object.covariance.topLeftCorner<4, 4>();
  }
  return message;
}

}  // namespace orcvio_ros
