#pragma once

#include <orcvio/recording.h>

#include <chrono>
#include <climits>
#include <deque>
#include <rclcpp/rclcpp.hpp>
#include <std_srvs/srv/trigger.hpp>

#include "messages.h"
#include "vision_messages.h"

namespace orcvio_ros {

using Clock = std::chrono::steady_clock;

/// Starts ROS for this process and its children, on loopback and in a domain of their own.
void init_on_loopback();

msg::Imu imu_message(const orcvio::ImuSample& sample);
msg::Image image_message(orcvio::Timestamp stamp, const orcvio::Image& image);
orcvio::Pose pose_from(const msg::Pose& message);

/// What the node has published.
struct Heard {
  std::vector<msg::Odometry> odometry;
  std::vector<Clock::time_point> odometry_arrivals;
  std::vector<msg::Odometry> imu_odometry;
  std::vector<msg::String> statuses;
  std::vector<msg::Path> paths;
  std::vector<msg::MarkerArray> markers;
  std::vector<vision_msgs::msg::Detection3DArray> objects;
  std::vector<msg::PointCloud2> points;
  std::vector<msg::TFMessage> transforms;
  std::vector<msg::DiagnosticArray> diagnoses;
};

/// Stands for the drivers and for the node's listeners. It hears only while it waits, and on the calling thread.
class Player {
 public:
  Player();

  template <typename Message>
  auto advertise(const std::string& topic, const rclcpp::QoS& qos = rclcpp::QoS(100)) {
    auto publisher = node->create_publisher<Message>(topic, qos);
    publishers_.push_back(publisher);
    return publisher;
  }
  /// Waits until the node has connected to every topic.
  void connect();
  /// Throws after a minute.
  void wait_until(const std::function<bool()>& condition);
  void wait_until(Clock::time_point time);
  std_srvs::srv::Trigger::Response call(const std::string& service);

  /// Waits for the node's answer to each frame, so that the result does not depend on the machine's speed. Returns
  /// the last status.
  std::string play(orcvio::Recording recording, const std::function<void(const orcvio::ImuSample&)>& send_sample,
                   const std::function<void(const orcvio::Step&)>& send_frame, int most_frames = INT_MAX);

  rclcpp::Node::SharedPtr node;
  rclcpp::executors::SingleThreadedExecutor executor;
  Heard heard;

 private:
  template <typename Message>
  void listen(const std::string& topic, std::vector<Message>& messages);

  std::vector<rclcpp::PublisherBase::SharedPtr> publishers_;
  std::vector<rclcpp::SubscriptionBase::SharedPtr> subscriptions_;
};

/// The values of a key in a diagnosis.
std::vector<std::string> values_of(const msg::DiagnosticArray& diagnosis, const std::string& key);

/// Writes `folder`/odometry.tum, which `orcvio evaluate` scores.
void write_odometry(const std::filesystem::path& folder, const std::vector<msg::Odometry>& messages);

}  // namespace orcvio_ros
