#pragma once

// What the common code asks of ROS, from ROS 1. ros2/src/middleware.h gives the same from ROS 2.

#include <ros/ros.h>
#include <tf2_ros/transform_listener.h>

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>

#include "message_types.h"

namespace orcvio_ros {

using Subscription = ros::Subscriber;

template <typename Message>
struct Publisher {
  ros::Publisher handle;

  void publish(const Message& message) const { handle.publish(message); }
  [[nodiscard]] bool has_subscribers() const { return handle.getNumSubscribers() > 0; }
};

class Middleware {
 public:
  /// A private one. Dots in its name stand for slashes.
  template <typename Value>
  Value parameter(std::string name, const Value& fallback, const std::string& /*meaning*/) {
    std::replace(name.begin(), name.end(), '.', '/');
    return own_.param(name, fallback);
  }

  /// The topic is private unless it starts with a slash.
  template <typename Message>
  Publisher<Message> advertise(const std::string& topic, int depth, bool latch = false) {
    return {own_.advertise<Message>(topic, depth, latch)};
  }

  template <typename Message>
  Subscription subscribe(const std::string& topic, int depth, std::function<void(const Message&)> take) {
    const auto callback = [take = std::move(take)](const typename Message::ConstPtr& message) { take(*message); };
    return handle_.subscribe<Message>(topic, depth, callback, {}, ros::TransportHints().tcpNoDelay());
  }

  /// A private std_srvs/Trigger, which fails with the text of what `act` throws.
  void serve(const std::string& name, std::function<void()> act);
  void each_second(std::function<void()> act);

  /// Begins to listen, or forgets what has moved so far.
  void listen_to_transforms();
  /// See `LookUp`.
  [[nodiscard]] std::optional<orcvio::Pose> look_up(const std::string& target, const std::string& source,
                                                    orcvio::Timestamp stamp) const;

  [[nodiscard]] std::string resolve(const std::string& topic) const { return handle_.resolveName(topic); }
  [[nodiscard]] bool is_topic_name(const std::string& name) const;
  [[nodiscard]] std::string name() const { return ros::this_node::getName(); }
  [[nodiscard]] orcvio::Timestamp now() const { return static_cast<orcvio::Timestamp>(ros::Time::now().toNSec()); }
  [[nodiscard]] bool ok() const { return ros::ok(); }
  void info(const std::string& text) const { ROS_INFO_STREAM(text); }
  void warn(const std::string& text) const { ROS_WARN_STREAM(text); }
  void error(const std::string& text) const { ROS_ERROR_STREAM(text); }

 private:
  ros::NodeHandle handle_;
  ros::NodeHandle own_{"~"};
  std::vector<ros::ServiceServer> services_;
  ros::WallTimer timer_;
  tf2::BufferCore transforms_;
  std::unique_ptr<tf2_ros::TransformListener> listener_;
};

}  // namespace orcvio_ros
