#include "pipeline/feature_stage.h"

#include "core/time.h"

namespace orcvio {

FeatureFrame FeatureStage::track(const Frame& frame, std::span<const Box> moving, const Odometry& odometry) {
  constexpr std::size_t kHandful = 5;
  const auto timer = log_.time("tracking");
  if (last_stamp_ && frame_gaps_.is_gap(to_seconds(frame.stamp - *last_stamp_)))
    log_.note(Fault::kFrameGap, frame.stamp);
  if (frame.image.empty()) {
    features_ = frame.features;
    std::erase_if(features_, [&](const Feature& feature) { return inside_any(moving, feature.pixel); });
  } else {
    const auto turn = predicts_ && last_stamp_ ? odometry.camera_turn(*last_stamp_, frame.stamp) : std::nullopt;
    features_ = tracker_.track(frame.image, turn, moving);
  }
  last_stamp_ = frame.stamp;
  if (features_.size() < kHandful) log_.note(Fault::kFrameWithoutFeatures, frame.stamp);
  return make_feature_frame(odometry.calibration().lens, frame.stamp, features_);
}

}  // namespace orcvio
