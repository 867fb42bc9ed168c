#pragma once

#include "core/run_log.h"
#include "frontend/features/feature_tracker.h"
#include "odometry/odometry.h"

namespace orcvio {

/// Gives each frame its features: from the KLT tracker, or those that the caller has tracked.
class FeatureStage {
 public:
  FeatureStage(const Lens& lens, const TrackingOptions& options, RunLog& log)
      : tracker_(lens, options), predicts_(options.predict), log_(log) {}

  /// Leaves out features on the `moving` objects. The odometry lends its gyroscope and its refined lens.
  FeatureFrame track(const Frame& frame, std::span<const Box> moving, const Odometry& odometry);
  void drop(std::span<const std::int64_t> outliers) { tracker_.drop(outliers); }

  /// Those of the last frame.
  [[nodiscard]] const std::vector<Feature>& features() const { return features_; }

 private:
  FeatureTracker tracker_;
  bool predicts_;
  RunLog& log_;
  GapDetector frame_gaps_{0.2};
  std::optional<Timestamp> last_stamp_;
  std::vector<Feature> features_;
};

}  // namespace orcvio
