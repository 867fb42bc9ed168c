#pragma once

#include <memory>
#include <mutex>

#include "messages.h"
#include "middleware.h"
#include "throttle.h"

namespace orcvio_ros {

/// Is given the objects whenever their markers are published, and on the same thread.
using ObjectsCallback = std::function<void(const msg::Header&, const std::vector<orcvio::Object>&)>;

/// Everything that the node publishes.
class Outputs {
 public:
  Outputs(Middleware& ros, ObjectsCallback on_objects);

  /// Comes before each run, while no estimator runs.
  void reset(const FrameSettings& settings);
  void after_sample(const orcvio::Estimate& estimate, const orcvio::ImuSample& sample, const std::string& imu_frame);
  /// Called on the estimator's thread.
  void after_frame(const orcvio::Estimate& estimate, const orcvio::Estimator& estimator);
  void after_finish(const orcvio::Estimator& estimator);
  void publish_points(const orcvio::KeyframeMap& map);
  /// Reports on the time since the last call. `obstacle` is what keeps the estimator from starting, if anything does.
  void diagnose(const std::vector<std::string>& silent_topics, std::string obstacle, std::int64_t dropped_frames);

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

  void publish_pose(const orcvio::Estimate& estimate, const Eigen::Vector3d& gyroscope_reading,
                    const orcvio::Estimator& estimator);
  void publish_path(orcvio::Timestamp stamp, const std::vector<orcvio::StampedPose>& imu_poses);
  void publish_objects(orcvio::Timestamp stamp, const std::vector<orcvio::Object>& objects);

  Middleware& ros_;
  ObjectsCallback on_objects_;
  Publisher<msg::Odometry> odometry_;
  Publisher<msg::Odometry> imu_odometry_;
  Publisher<msg::String> status_;
  Publisher<msg::String> reason_;
  Publisher<msg::Path> path_;
  Publisher<msg::MarkerArray> objects_;
  Publisher<msg::PointCloud2> points_;
  Publisher<msg::DiagnosticArray> diagnostics_;
  Publisher<msg::TFMessage> transforms_;
  std::unique_ptr<RobotFrames> frames_;
  Throttle obstacle_warning_;
  orcvio::Timestamp last_sample_stamp_ = 0;
  orcvio::Timestamp last_map_stamp_ = 0;
  std::mutex mutex_;
  Shared shared_;
};

}  // namespace orcvio_ros
