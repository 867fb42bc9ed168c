#include "component.h"

#include <rclcpp_components/register_node_macro.hpp>

#include "node.h"
#include "vision_messages.h"

namespace orcvio_ros {

struct Component::Parts {
  using Boxes = vision_msgs::msg::Detection2DArray;
  using Objects = vision_msgs::msg::Detection3DArray;

  explicit Parts(rclcpp::Node& owner)
      : ros(owner),
        labels(ros.parameter<std::vector<std::string>>("labels", {}, "The classes of a detector that numbers them.")),
        objects(ros.advertise<Objects>("detections_3d", 1, /*latch=*/true)),
        node(ros, [this](const auto&... map) { objects.publish(objects_message(map...)); }),
        detections(ros.subscribe<Boxes>("detections", 30, [this](const Boxes& message) {
          node.add_detections(stamp_from(message.header), detections_from(message, labels));
        })) {
    ros.warn_of_unknown_parameters();
  }

  Middleware ros;
  std::vector<std::string> labels;
  Publisher<Objects> objects;
  orcvio_ros::Node node;
  Subscription detections;
};

Component::Component(const rclcpp::NodeOptions& options)
    : rclcpp::Node("orcvio", options), parts_(std::make_unique<Parts>(*this)) {}

Component::~Component() {
  try {
    parts_->node.save_at_shutdown();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
  }
}

}  // namespace orcvio_ros

RCLCPP_COMPONENTS_REGISTER_NODE(orcvio_ros::Component)
