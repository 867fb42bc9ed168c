#include "outputs.h"

#include <diagnostic_msgs/DiagnosticArray.h>
#include <std_msgs/String.h>

#include <utility>

namespace orcvio_ros {
namespace {

constexpr orcvio::Timestamp kMapInterval = 500'000'000;
constexpr int kFrameQueue = 20;
constexpr int kSampleQueue = 200;

void add_value(diagnostic_msgs::DiagnosticStatus& status, const std::string& key, const std::string& value) {
  diagnostic_msgs::KeyValue& pair = status.values.emplace_back();
  pair.key = key;
  pair.value = value;
}

}  // namespace

Outputs::Outputs(ros::NodeHandle& own)
    : odometry_(own.advertise<nav_msgs::Odometry>("odometry", kFrameQueue)),
      imu_odometry_(own.advertise<nav_msgs::Odometry>("imu_odometry", kSampleQueue)),
      status_(own.advertise<std_msgs::String>("status", kFrameQueue)),
      reason_(own.advertise<std_msgs::String>("status_reason", kFrameQueue)),
      path_(own.advertise<nav_msgs::Path>("path", 1, /*latch=*/true)),
      objects_(own.advertise<visualization_msgs::MarkerArray>("objects", 1, /*latch=*/true)),
      points_(own.advertise<sensor_msgs::PointCloud2>("points", 1, /*latch=*/true)),
      diagnostics_(own.advertise<diagnostic_msgs::DiagnosticArray>("/diagnostics", 1)) {
  own.getParam("map_frame", names_.map);
  own.getParam("odom_frame", names_.odom);
  own.getParam("imu_frame", names_.imu);
  own.getParam("camera_frame", names_.camera);
}

void Outputs::after_sample(const orcvio::Estimate& estimate, const orcvio::ImuSample& sample) {
  {
    const std::scoped_lock lock(mutex_);
    if (sample.angular_velocity.allFinite()) shared_.gyroscope_reading = sample.angular_velocity;
    ++shared_.samples;
  }
  if (!estimate.has_pose() || estimate.stamp <= last_sample_stamp_) return;  // TF refuses a repeated stamp.
  last_sample_stamp_ = estimate.stamp;
  imu_odometry_.publish(odometry_message(estimate, shared_.gyroscope_reading, names_));
  transforms_.sendTransform(
      std::vector{transform_message(estimate.stamp, names_.map, names_.odom, estimate.map_from_world),
                  transform_message(estimate.stamp, names_.odom, names_.imu, estimate.world_from_imu)});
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

  if (estimate.has_pose()) {
    odometry_.publish(odometry_message(estimate, gyroscope_reading, names_));
    // Not static, as the mounting is refined.
    transforms_.sendTransform(
        transform_message(estimate.stamp, names_.imu, names_.camera, estimator.calibration().imu_from_camera));
    if (estimate.stamp >= last_map_stamp_ + kMapInterval) publish_map(estimate.stamp, estimator);
  }
  std_msgs::String reason;
  reason.data = to_string(estimate.reason);
  reason_.publish(reason);
  std_msgs::String status;
  status.data = to_string(estimate.status);
  status_.publish(status);
}

void Outputs::publish_map(orcvio::Timestamp stamp, const orcvio::Estimator& estimator) {
  last_map_stamp_ = stamp;
  if (path_.getNumSubscribers() > 0) path_.publish(path_message(stamp, estimator.trajectory(), names_));
  if (objects_.getNumSubscribers() > 0) objects_.publish(markers_message(stamp, estimator.objects(), names_));
}

void Outputs::after_finish(const orcvio::Estimator& estimator, const orcvio::KeyframeMap& map) {
  path_.publish(path_message(last_sample_stamp_, estimator.trajectory(), names_));
  objects_.publish(markers_message(last_sample_stamp_, estimator.objects(), names_));
  if (!map.empty()) publish_points(map);
}

void Outputs::publish_points(const orcvio::KeyframeMap& map) { points_.publish(points_message(map.points(), names_)); }

void Outputs::diagnose(std::int64_t dropped_frames) {
  using diagnostic_msgs::DiagnosticStatus;
  diagnostic_msgs::DiagnosticArray message;
  message.header.stamp = ros::Time::now();
  DiagnosticStatus& status = message.status.emplace_back();
  status.name = ros::this_node::getName();
  status.hardware_id = names_.imu;

  const std::scoped_lock lock(mutex_);
  const bool silent = shared_.samples == 0 || shared_.frames == 0;
  status.message = !silent ? to_string(shared_.status) : shared_.samples == 0 ? "no IMU samples" : "no frames";
  status.level = shared_.status == orcvio::Status::kTracking ? DiagnosticStatus::OK : DiagnosticStatus::WARN;
  if (silent || shared_.status == orcvio::Status::kLost) status.level = DiagnosticStatus::ERROR;
  add_value(status, "reason", std::string(to_string(shared_.reason)));
  add_value(status, "scale sigma", std::to_string(shared_.scale_sigma));
  add_value(status, "located", shared_.located ? "yes" : "no");
  add_value(status, "frames", std::to_string(std::exchange(shared_.frames, 0)));
  add_value(status, "IMU samples", std::to_string(std::exchange(shared_.samples, 0)));
  add_value(status, "frames dropped in all", std::to_string(dropped_frames));
  for (const std::string& warning : shared_.warnings) add_value(status, "warning", warning);
  diagnostics_.publish(message);
  if (silent) ROS_WARN_STREAM_THROTTLE(10, status.message << " in the last second; check the topics");
}

void Outputs::reset() {
  shared_ = {};
  last_sample_stamp_ = last_map_stamp_ = 0;
  path_.publish(path_message(0, {}, names_));
  objects_.publish(markers_message(0, {}, names_));
}

}  // namespace orcvio_ros
