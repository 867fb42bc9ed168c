#pragma once

#include "core/run_log.h"
#include "frontend/features/rig_tracker.h"
#include "odometry/odometry.h"
#include "pipeline/sensor_stage.h"

namespace orcvio {

/// Gives each frame its features: from the KLT tracker, or those that the caller has tracked.
class FeatureStage {
 public:
  FeatureStage(const Calibration& calibration, const TrackingOptions& options, RunLog& log)
      : tracker_(calibration, options, log), log_(log) {}

  /// Leaves out features on the `moving` objects. The odometry lends its gyroscope and its refined cameras.
  FeatureFrame track(const SteadyFrame& steady, std::span<const Box> moving, const Odometry& odometry);
  /// The same along a known path, which must have this frame's pose.
  FeatureFrame track(const Frame& frame, std::span<const Box> moving, const CameraRig& rig,
                     const TrajectoryStore& path);
  void drop(std::span<const std::int64_t> outliers) { tracker_.drop(outliers); }

  /// Those of the last frame, for each camera.
  [[nodiscard]] std::span<const std::vector<Feature>> features() const { return tracker_.features(); }

 private:
  RigTracker tracker_;
  RunLog& log_;
  GapDetector frame_gaps_{0.2};
  std::optional<Timestamp> last_stamp_;
};

}  // namespace orcvio
