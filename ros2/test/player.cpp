#include "player.h"

#include <orcvio/results.h>
#include <unistd.h>

#include <cstdlib>

namespace orcvio_ros {

void init_on_loopback() {
  if (rclcpp::ok()) return;
  setenv("ROS_LOCALHOST_ONLY", "1", 1);  // Humble's name, and then Jazzy's.
  setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST", 1);
  setenv("ROS_DOMAIN_ID", std::to_string(1 + getpid() % 100).c_str(), 1);
  rclcpp::init(0, nullptr, rclcpp::InitOptions(), rclcpp::SignalHandlerOptions::None);
}

msg::Imu imu_message(const orcvio::ImuSample& sample) {
  msg::Imu message;
  message.header = header_message(sample.stamp, "imu_link");
  message.angular_velocity = xyz<msg::Vector3>(sample.angular_velocity);
  message.linear_acceleration = xyz<msg::Vector3>(sample.specific_force);
  return message;
}

msg::Image image_message(orcvio::Timestamp stamp, const orcvio::Image& image) {
  msg::Image message;
  message.header = header_message(stamp, "");
  message.width = image.width();
  message.height = image.height();
  message.encoding = image.channels() == 1 ? "mono8" : "bgr8";
  message.step = image.width() * image.channels();
  message.data.assign(image.data(), image.data() + message.step * message.height);
  return message;
}

orcvio::Pose pose_from(const msg::Pose& message) {
  const msg::Quaternion& turn = message.orientation;
  return Eigen::Translation3d(message.position.x, message.position.y, message.position.z) *
         Eigen::Quaterniond(turn.w, turn.x, turn.y, turn.z);
}

template <typename Message>
void Player::listen(const std::string& topic, std::vector<Message>& messages) {
  subscriptions_.push_back(node->create_subscription<Message>(topic, 1000, [this, &messages](const Message& message) {
    messages.push_back(message);
    heard.odometry_arrivals.resize(heard.odometry.size(), Clock::now());
  }));
}

Player::Player() : node(std::make_shared<rclcpp::Node>("player")) {
  executor.add_node(node);
  listen("/orcvio/odometry", heard.odometry);
  listen("/orcvio/imu_odometry", heard.imu_odometry);
  listen("/orcvio/status", heard.statuses);
  listen("/orcvio/path", heard.paths);
  listen("/orcvio/objects", heard.markers);
  listen("/orcvio/detections_3d", heard.objects);
  listen("/orcvio/points", heard.points);
  listen("/tf", heard.transforms);
  listen("/diagnostics", heard.diagnoses);
}

void Player::connect() {
  for (const auto& publisher : publishers_) wait_until([&] { return publisher->get_subscription_count() > 0; });
  for (const auto& subscription : subscriptions_) wait_until([&] { return subscription->get_publisher_count() > 0; });
  // The node's side of each connection is made apart from ours. Two diagnoses leave it a second for that.
  const std::size_t before = heard.diagnoses.size();
  wait_until([&] { return heard.diagnoses.size() >= before + 2; });
}

void Player::wait_until(const std::function<bool()>& condition) {
  const Clock::time_point limit = Clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    if (Clock::now() > limit) throw std::runtime_error("the node did not answer within a minute");
    executor.spin_once(std::chrono::milliseconds(50));
  }
}

void Player::wait_until(Clock::time_point time) {
  for (Clock::time_point now = Clock::now(); now < time; now = Clock::now()) executor.spin_once(time - now);
}

std_srvs::srv::Trigger::Response Player::call(const std::string& service) {
  using std_srvs::srv::Trigger;
  const auto client = node->create_client<Trigger>("/orcvio/" + service);
  wait_until([&] { return client->service_is_ready(); });
  auto answer = client->async_send_request(std::make_shared<Trigger::Request>());
  wait_until([&] { return answer.wait_for(std::chrono::seconds(0)) == std::future_status::ready; });
  return *answer.get();
}

std::string Player::play(orcvio::Recording recording, const std::function<void(const orcvio::ImuSample&)>& send_sample,
                         const std::function<void(const orcvio::Step&)>& send_frame, int most_frames) {
  constexpr orcvio::Timestamp kImuLead = 30'000'000;
  std::deque<orcvio::ImuSample> samples;
  for (int frame = 0; frame < most_frames; ++frame) {
    const std::optional<orcvio::Step> step = recording.next();
    if (step) samples.insert(samples.end(), step->imu.begin(), step->imu.end());
    if (!step || samples.back().stamp < step->frame.stamp + kImuLead) break;
    for (; samples.front().stamp < step->frame.stamp + kImuLead; samples.pop_front()) send_sample(samples.front());
    const std::size_t before = heard.statuses.size();
    send_frame(*step);
    wait_until([&] { return heard.statuses.size() > before; });
  }
  wait_until(Clock::now() + std::chrono::milliseconds(200));  // For the other topics to catch up.
  return heard.statuses.back().data;
}

std::vector<std::string> values_of(const msg::DiagnosticArray& diagnosis, const std::string& key) {
  std::vector<std::string> values;
  for (const msg::KeyValue& pair : diagnosis.status.at(0).values) {
    if (pair.key == key) values.push_back(pair.value);
  }
  return values;
}

void write_odometry(const std::filesystem::path& folder, const std::vector<msg::Odometry>& messages) {
  std::vector<orcvio::StampedPose> poses;
  poses.reserve(messages.size());
  for (const msg::Odometry& message : messages)
    poses.push_back({stamp_from(message.header), pose_from(message.pose.pose)});
  orcvio::write_trajectory(folder / "odometry.tum", poses);
}

}  // namespace orcvio_ros
