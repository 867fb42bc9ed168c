#pragma once

// What the common code asks of ROS, from ROS 2. ros/src/middleware.h gives the same from ROS 1.

#include <tf2_ros/transform_listener.h>

#include <functional>
#include <map>
#include <optional>
#include <rclcpp/rclcpp.hpp>

#include "message_types.h"

namespace orcvio_ros {

using Subscription = rclcpp::SubscriptionBase::SharedPtr;

template <typename Message>
struct Publisher {
  typename rclcpp::Publisher<Message>::SharedPtr handle;

  void publish(const Message& message) const { handle->publish(message); }
  [[nodiscard]] bool has_subscribers() const { return handle->get_subscription_count() > 0; }
};

/// Its callbacks are in the node's default group, so no executor runs two of them at once.
class Middleware {
 public:
  explicit Middleware(rclcpp::Node& node);

  /// Until the user gives it a value, a parameter follows its fallback, which may come from a file.
  template <typename Value>
  Value parameter(const std::string& name, const Value& fallback, const std::string& meaning) {
    return static_cast<Value>(parameter_value(name, rclcpp::ParameterValue(fallback), meaning).template get<Value>());
  }
  /// ROS 2 passes over a misspelt name in silence. Call it once every parameter has been read.
  void warn_of_unknown_parameters() const;

  /// The topic is private unless it starts with a slash.
  template <typename Message>
  Publisher<Message> advertise(const std::string& topic, int depth, bool latch = false) {
    rclcpp::QoS qos(depth);
    rclcpp::PublisherOptions options;
    if (latch) {
      qos.transient_local();
      options.use_intra_process_comm = rclcpp::IntraProcessSetting::Disable;  // Humble cannot do both.
    }
    return {node_.create_publisher<Message>(topic.front() == '/' ? topic : "~/" + topic, qos, options)};
  }

  /// With sensor-data QoS, which fits every publisher.
  template <typename Message>
  Subscription subscribe(const std::string& topic, int depth, std::function<void(const Message&)> take) {
    rclcpp::QoS qos = rclcpp::SensorDataQoS().keep_last(depth);
    if (reliable_images_ && (std::is_same_v<Message, msg::Image> || std::is_same_v<Message, msg::CompressedImage>))
      qos.reliable();
    return node_.create_subscription<Message>(topic, qos, std::move(take));
  }

  /// A private std_srvs/Trigger, which fails with the text of what `act` throws.
  void serve(const std::string& name, std::function<void()> act);
  void each_second(std::function<void()> act);

  /// Begins to listen, or forgets what has moved so far.
  void listen_to_transforms();
  /// See `LookUp`.
  [[nodiscard]] std::optional<orcvio::Pose> look_up(const std::string& target, const std::string& source,
                                                    orcvio::Timestamp stamp) const;

  [[nodiscard]] std::string resolve(const std::string& topic) const;
  [[nodiscard]] bool is_topic_name(const std::string& name) const;
  [[nodiscard]] std::string name() const { return node_.get_fully_qualified_name(); }
  [[nodiscard]] orcvio::Timestamp now() const { return node_.now().nanoseconds(); }
  [[nodiscard]] bool ok() const { return rclcpp::ok(node_.get_node_base_interface()->get_context()); }
  void info(const std::string& text) const { RCLCPP_INFO(node_.get_logger(), "%s", text.c_str()); }
  void warn(const std::string& text) const { RCLCPP_WARN(node_.get_logger(), "%s", text.c_str()); }
  void error(const std::string& text) const { RCLCPP_ERROR(node_.get_logger(), "%s", text.c_str()); }

 private:
  rclcpp::ParameterValue parameter_value(const std::string& name, const rclcpp::ParameterValue& fallback,
                                         const std::string& meaning);

  rclcpp::Node& node_;
  std::map<std::string, rclcpp::ParameterValue> fallbacks_;  ///< Of the parameters that still follow theirs.
  bool reliable_images_;
  std::vector<rclcpp::ServiceBase::SharedPtr> services_;
  rclcpp::TimerBase::SharedPtr timer_;
  tf2::BufferCore transforms_;
  std::optional<tf2_ros::TransformListener> listener_;
};

}  // namespace orcvio_ros
