#pragma once

#include <ros/ros.h>
#include <tf2_ros/transform_broadcaster.h>

#include <mutex>

#include "messages.h"

namespace orcvio_ros {

/// Everything that the node publishes.
class Outputs {
 public:
  explicit Outputs(ros::NodeHandle& own);

  void after_sample(const orcvio::Estimate& estimate, const orcvio::ImuSample& sample);
  /// Called on the estimator's thread.
  void after_frame(const orcvio::Estimate& estimate, const orcvio::Estimator& estimator);
  void after_finish(const orcvio::Estimator& estimator, const orcvio::KeyframeMap& map);
  void publish_points(const orcvio::KeyframeMap& map);
  /// Reports on the time since the last call.
  void diagnose(std::int64_t dropped_frames);
  /// Only while no estimator runs.
  void reset();

 private:
  /// What the two threads tell each other.
  struct Shared {
    Eigen::Vector3d gyroscope_reading = Eigen::Vector3d::Zero();
    orcvio::Status status = orcvio::Status::kStarting;
    orcvio::Reason reason = orcvio::Reason::kNone;
    double scale_sigma = 0;
    bool located = false;
    std::vector<std::string> warnings;
    int frames = 0;  ///< Since the last diagnosis, like the samples.
    int samples = 0;
  };

  void publish_map(orcvio::Timestamp stamp, const orcvio::Estimator& estimator);

  FrameNames names_;
  ros::Publisher odometry_;
  ros::Publisher imu_odometry_;
  ros::Publisher status_;
  ros::Publisher reason_;
  ros::Publisher path_;
  ros::Publisher objects_;
  ros::Publisher points_;
  ros::Publisher diagnostics_;
  tf2_ros::TransformBroadcaster transforms_;
  orcvio::Timestamp last_sample_stamp_ = 0;
  orcvio::Timestamp last_map_stamp_ = 0;
  std::mutex mutex_;
  Shared shared_;
};

}  // namespace orcvio_ros
