#pragma once

#include <memory>
#include <rclcpp/node.hpp>

namespace orcvio_ros {

/// The ROS 2 node: the common one, with vision_msgs for detections and objects.
class Component : public rclcpp::Node {
 public:
  /// Throws if a parameter or a file is unusable.
  explicit Component(const rclcpp::NodeOptions& options);
  /// Saves the run, if the parameter `out` names a folder.
  ~Component() override;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace orcvio_ros
