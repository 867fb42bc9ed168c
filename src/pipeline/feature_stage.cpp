#include "pipeline/feature_stage.h"

namespace orcvio {

FeatureFrame FeatureStage::track(const SteadyFrame& steady, std::span<const Box> moving, const Odometry& odometry) {
  constexpr double kStandingSpeed = 0.1;
  const auto timer = log_.time("tracking");
  const Frame& frame = steady.frame;
  if (last_stamp_ && frame_gaps_.is_gap(to_seconds(frame.stamp - *last_stamp_)))
    log_.note(Fault::kFrameGap, frame.stamp);
  last_stamp_ = frame.stamp;
  if (steady.repeated) return {frame.stamp, {}, steady.stamp_sigma, true};

  const RigHint hint{.turn = [&](Timestamp earlier, Timestamp later) { return odometry.camera_turn(earlier, later); },
                     // An unknown bias feigns a turn, but not one whose rate changes.
                     .turn_is_sure = odometry.knows_gyroscope_bias() || steady.imu_turning,
                     .may_stand = steady.imu_still && odometry.estimate().velocity.norm() < kStandingSpeed};
  const CameraRig rig = camera_rig(odometry.calibration());
  tracker_.track(frame, rig, hint, moving);
  FeatureFrame result = make_feature_frame(rig, frame.stamp, tracker_.features());
  result.stamp_sigma = steady.stamp_sigma;
  return result;
}

FeatureFrame FeatureStage::track(const Frame& frame, std::span<const Box> moving, const CameraRig& rig,
                                 const TrajectoryStore& path) {
  const auto timer = log_.time("tracking");
  const auto turn = [&](Timestamp earlier, Timestamp later) -> std::optional<Matrix3> {
    const Pose* from = path.find(earlier);
    const Pose* to = path.find(later);
    if (from == nullptr || to == nullptr) return std::nullopt;
    return to->linear().transpose() * from->linear();
  };
  tracker_.track(frame, rig, {.turn = turn, .turn_is_sure = true}, moving);
  return make_feature_frame(rig, frame.stamp, tracker_.features());
}

}  // namespace orcvio
