#include "outputs.h"

#include <utility>

namespace orcvio_ros {
namespace {

constexpr orcvio::Timestamp kMapInterval = 500'000'000;
constexpr int kFrameQueue = 20;
constexpr int kSampleQueue = 200;

void add_value(msg::DiagnosticStatus& status, const std::string& key, const std::string& value) {
  msg::KeyValue& pair = status.values.emplace_back();
  pair.key = key;
  pair.value = value;
}

msg::String string_message(std::string_view text) {
  msg::String message;
  message.data = text;
  return message;
}

}  // namespace

Outputs::Outputs(Middleware& ros, ObjectsCallback on_objects)
    : ros_(ros),
      on_objects_(std::move(on_objects)),
      odometry_(ros.advertise<msg::Odometry>("odometry", kFrameQueue)),
      imu_odometry_(ros.advertise<msg::Odometry>("imu_odometry", kSampleQueue)),
      status_(ros.advertise<msg::String>("status", kFrameQueue)),
      reason_(ros.advertise<msg::String>("status_reason", kFrameQueue)),
      path_(ros.advertise<msg::Path>("path", 1, /*latch=*/true)),
      objects_(ros.advertise<msg::MarkerArray>("objects", 1, /*latch=*/true)),
      points_(ros.advertise<msg::PointCloud2>("points", 1, /*latch=*/true)),
      diagnostics_(ros.advertise<msg::DiagnosticArray>("/diagnostics", 1)),
      transforms_(ros.advertise<msg::TFMessage>("/tf", kSampleQueue)) {}

void Outputs::reset(const FrameSettings& settings) {
  frames_ = std::make_unique<RobotFrames>(settings, [this](const auto&... query) { return ros_.look_up(query...); });
  shared_ = {};
  last_sample_stamp_ = last_map_stamp_ = 0;
  publish_path(0, {});
  publish_objects(0, {});
}

void Outputs::after_sample(const orcvio::Estimate& estimate, const orcvio::ImuSample& sample,
                           const std::string& imu_frame) {
  {
    const std::scoped_lock lock(mutex_);
    if (sample.angular_velocity.allFinite()) shared_.gyroscope_reading = sample.angular_velocity;
    ++shared_.samples;
  }
  frames_->find_base(imu_frame);
  if (!estimate.has_pose() || estimate.stamp <= last_sample_stamp_) return;  // TF refuses a repeated stamp.
  last_sample_stamp_ = estimate.stamp;
  const std::optional<BaseMotion> motion = frames_->motion(estimate, shared_.gyroscope_reading);
  if (!motion) return;
  imu_odometry_.publish(odometry_message(*motion, frames_->settings().odom, frames_->base_name()));
  const std::vector<Transform> transforms = frames_->transforms(estimate);
  if (!transforms.empty()) transforms_.publish(transforms_message(estimate.stamp, transforms));
}

void Outputs::after_frame(const orcvio::Estimate& estimate, const orcvio::Estimator& estimator) {
  std::unique_lock lock(mutex_);
  const Eigen::Vector3d gyroscope_reading = shared_.gyroscope_reading;
  shared_.status = estimate.status;
  shared_.reason = estimate.reason;
  shared_.scale_sigma = estimate.scale_sigma;
  shared_.located = estimate.located;
  shared_.warnings = estimator.warnings();
  ++shared_.frames;
  lock.unlock();

  if (estimate.has_pose()) publish_pose(estimate, gyroscope_reading, estimator);
  if (estimate.has_pose() && estimate.stamp >= last_map_stamp_ + kMapInterval) {
    last_map_stamp_ = estimate.stamp;
    if (path_.has_subscribers()) publish_path(estimate.stamp, estimator.trajectory());
    publish_objects(estimate.stamp, estimator.objects());
  }
  reason_.publish(string_message(to_string(estimate.reason)));
  status_.publish(string_message(to_string(estimate.status)));
}

void Outputs::publish_pose(const orcvio::Estimate& estimate, const Eigen::Vector3d& gyroscope_reading,
                           const orcvio::Estimator& estimator) {
  const std::optional<BaseMotion> motion = frames_->motion(estimate, gyroscope_reading);
  if (!motion) return;
  const FrameSettings& settings = frames_->settings();
  odometry_.publish(odometry_message(*motion, settings.odom, frames_->base_name()));
  frames_->follow_other_odometry(estimate);
  if (!settings.publish_camera) return;
  // Not static, as the mounting is refined.
  transforms_.publish(transforms_message(
      estimate.stamp, {{frames_->imu_name(), settings.camera, estimator.calibration().imu_from_camera}}));
}

void Outputs::publish_path(orcvio::Timestamp stamp, const std::vector<orcvio::StampedPose>& imu_poses) {
  path_.publish(path_message(header_message(stamp, frames_->settings().map), imu_poses,
                             frames_->imu_from_base().value_or(orcvio::Pose::Identity())));
}

void Outputs::publish_objects(orcvio::Timestamp stamp, const std::vector<orcvio::Object>& objects) {
  const msg::Header header = header_message(stamp, frames_->settings().map);
  objects_.publish(markers_message(header, objects));
  if (on_objects_) on_objects_(header, objects);
}

void Outputs::after_finish(const orcvio::Estimator& estimator) {
  publish_path(last_sample_stamp_, estimator.trajectory());
  publish_objects(last_sample_stamp_, estimator.objects());
}

void Outputs::publish_points(const orcvio::KeyframeMap& map) {
  points_.publish(points_message(map.points(), frames_->settings().map));
}

void Outputs::diagnose(const std::vector<std::string>& silent_topics, std::string obstacle,
                       std::int64_t dropped_frames) {
  using msg::DiagnosticStatus;
  msg::DiagnosticArray message;
  message.header = header_message(ros_.now(), "");
  DiagnosticStatus& status = message.status.emplace_back();
  status.name = ros_.name();
  status.hardware_id = frames_->imu_name();

  const std::scoped_lock lock(mutex_);
  if (obstacle.empty() && shared_.samples > 0) obstacle = frames_->missing();
  if (!obstacle.empty() && obstacle_warning_.is_due()) ros_.warn(obstacle);
  if (obstacle.empty()) obstacle = shared_.samples == 0 ? "no IMU samples" : shared_.frames == 0 ? "no frames" : "";
  status.message = obstacle.empty() ? to_string(shared_.status) : obstacle;
  const bool well = shared_.status == orcvio::Status::kTracking && silent_topics.empty();
  status.level = well ? DiagnosticStatus::OK : DiagnosticStatus::WARN;
  if (!obstacle.empty() || shared_.status == orcvio::Status::kLost) status.level = DiagnosticStatus::ERROR;
  add_value(status, "reason", std::string(to_string(shared_.reason)));
  add_value(status, "scale sigma", std::to_string(shared_.scale_sigma));
  add_value(status, "located", shared_.located ? "yes" : "no");
  add_value(status, "frames", std::to_string(std::exchange(shared_.frames, 0)));
  add_value(status, "IMU samples", std::to_string(std::exchange(shared_.samples, 0)));
  add_value(status, "frames dropped in all", std::to_string(dropped_frames));
  for (const std::string& topic : silent_topics) add_value(status, "silent topic", topic);
  for (const std::string& warning : shared_.warnings) add_value(status, "warning", warning);
  diagnostics_.publish(message);
}

}  // namespace orcvio_ros
