#include "middleware.h"

#include <std_srvs/srv/trigger.hpp>

#include "messages.h"

namespace orcvio_ros {

Middleware::Middleware(rclcpp::Node& node)
    : node_(node),
      reliable_images_(
          parameter("reliable_images", false, "Have lost images sent again. Their publishers must be reliable.")) {}

rclcpp::ParameterValue Middleware::parameter_value(const std::string& name, const rclcpp::ParameterValue& fallback,
                                                   const std::string& meaning) {
  if (!node_.has_parameter(name)) {
    node_.declare_parameter(name, fallback, rcl_interfaces::msg::ParameterDescriptor().set__description(meaning));
    if (node_.get_node_parameters_interface()->get_parameter_overrides().count(name) == 0) fallbacks_[name] = fallback;
  }
  rclcpp::ParameterValue value = node_.get_parameter(name).get_parameter_value();
  const auto last = fallbacks_.find(name);
  if (last == fallbacks_.end()) return value;
  if (value != last->second) {
    fallbacks_.erase(last);
    return value;
  }
  if (value != fallback) node_.set_parameter(rclcpp::Parameter(name, last->second = fallback));
  return fallback;
}

void Middleware::warn_of_unknown_parameters() const {
  for (const auto& [name, value] : node_.get_node_parameters_interface()->get_parameter_overrides()) {
    if (!node_.has_parameter(name)) warn("there is no parameter " + name + "; `ros2 param list` shows them all");
  }
}

void Middleware::serve(const std::string& name, std::function<void()> act) {
  using std_srvs::srv::Trigger;
  // rclcpp knows a callback by these very types. NOLINTNEXTLINE(performance-unnecessary-value-param)
  const auto answer = [act = std::move(act)](Trigger::Request::SharedPtr /*request*/,
                                             Trigger::Response::SharedPtr response) {
    try {
      act();
      response->success = true;
    } catch (const std::exception& failure) {
      response->message = failure.what();
    }
  };
  services_.push_back(node_.create_service<Trigger>("~/" + name, answer));
}

void Middleware::each_second(std::function<void()> act) {
  timer_ = node_.create_wall_timer(std::chrono::seconds(1), std::move(act));
}

void Middleware::listen_to_transforms() {
  transforms_.clear();
  if (listener_) return;
  rclcpp::SubscriptionOptions options;
  options.use_intra_process_comm = rclcpp::IntraProcessSetting::Disable;  // Humble refuses it for /tf_static.
  listener_.emplace(transforms_, &node_, /*spin_thread=*/false, tf2_ros::DynamicListenerQoS(),
                    tf2_ros::StaticListenerQoS(), options, options);
}

std::optional<orcvio::Pose> Middleware::look_up(const std::string& target, const std::string& source,
                                                orcvio::Timestamp stamp) const {
  try {
    return pose_from(transforms_.lookupTransform(target, source, tf2::TimePoint(tf2::Duration(stamp))));
  } catch (const tf2::TransformException&) {
    return std::nullopt;
  }
}

std::string Middleware::resolve(const std::string& topic) const {
  return node_.get_node_topics_interface()->resolve_topic_name(topic);
}

bool Middleware::is_topic_name(const std::string& name) const {
  try {
    return !rclcpp::expand_topic_or_service_name(name, node_.get_name(), node_.get_namespace()).empty();
  } catch (const rclcpp::exceptions::NameValidationError&) {
    return false;
  }
}

}  // namespace orcvio_ros
