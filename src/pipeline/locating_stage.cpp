#include "pipeline/locating_stage.h"

#include "core/time.h"
#include "pipeline/silence.h"
#include "sensors/views.h"

namespace orcvio {

bool LocatingStage::follows_silence(Timestamp stamp) const {
  const std::span<const StampedPose> poses = trajectory_.poses();
  return odometry_.filter() != nullptr && !poses.empty() && silent_between(odometry_, poses.back().stamp, stamp);
}

void LocatingStage::add_frame(const Frame& frame) {
  const Estimate& estimate = odometry_.estimate();
  if (trajectory_.poses().back().stamp != frame.stamp || !locator_.advance(estimate.velocity_covariance)) return;
  const Calibration& calibration = odometry_.calibration();
  const CameraRig rig = camera_rig(calibration);
  const mapping::KeyframeState state{.world_from_rig = trajectory_.poses().back().pose,
                                     .motion = rig_motion(estimate, calibration.imu_from_camera, odometry_.imu())};
  for (std::size_t tried = 0; tried < views_.size(); ++tried, view_ = (view_ + 1) % views_.size()) {
    const auto [camera, factor] = views_[view_];
    const Image image = view_of(frame, camera).image;
    if (image.empty()) continue;
    if (locator_.look(mapping::rescaled_query(rig[camera], state, image, calibration.camera(camera).mask, factor)))
      return;
  }
}

std::vector<mapping::PoseAnchor> LocatingStage::anchors(std::span<const mapping::Keyframe> keyframes) const {
  constexpr double kNearSeconds = 0.11;
  constexpr double kOverruledShare = 0.1;  // Of the depth.
  const std::span<const mapping::Locator::Sighting> sightings = locator_.sightings();
  std::vector<mapping::PoseAnchor> anchors;
  auto next = sightings.begin();
  for (int k = 0; k < std::ssize(keyframes) && closer_.located(); ++k) {
    const Timestamp stamp = keyframes[k].stamp;
    while (next != sightings.end() && to_seconds(stamp - next->stamp) > kNearSeconds) ++next;
    if (next == sightings.end() || to_seconds(next->stamp - stamp) > kNearSeconds) continue;
    const auto& [seen, fit, link] = *next++;
    const Pose* at_fix = trajectory_.find(seen);
    const Pose* at_keyframe = trajectory_.find(stamp);
    if (at_fix == nullptr || at_keyframe == nullptr) continue;
    const Vector3 by_graph = closer_.correction().at(seen, link.seen_position) * link.seen_position;
    if ((by_graph - link.known_position).norm() > kOverruledShare * link.depth) continue;
    anchors.push_back({{fit.map_from_rig * at_fix->inverse() * *at_keyframe, fit.covariance}, k});
  }
  return anchors;
}

}  // namespace orcvio
