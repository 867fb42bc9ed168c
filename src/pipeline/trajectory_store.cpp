#include "pipeline/trajectory_store.h"

#include <algorithm>

#include "geometry/lie.h"

namespace orcvio {

void TrajectoryStore::add_after(const StampedPose& keyframe, const StampedPose& camera) {
  const Pose* stored = find(keyframe.stamp);
  add({camera.stamp, stored == nullptr ? camera.pose : *stored * keyframe.pose.inverse() * camera.pose});
}

std::span<const StampedPose> TrajectoryStore::revise(std::span<const StampedPose> keyframes) {
  revised_.clear();
  if (keyframes.empty()) return revised_;
  auto keyframe = keyframes.begin();
  Pose correction = Pose::Identity();
  for (auto frame = std::ranges::lower_bound(poses_, keyframe->stamp, {}, &StampedPose::stamp); frame != poses_.end();
       ++frame) {
    if (keyframe != keyframes.end() && keyframe->stamp == frame->stamp) {
      correction = keyframe->pose * frame->pose.inverse();
      correction.linear() = orthonormalised(correction.linear());
      frame->pose = keyframe++->pose;
    } else {
      frame->pose = correction * frame->pose;
    }
    revised_.push_back(*frame);
  }
  return revised_;
}

const Pose* TrajectoryStore::find(Timestamp stamp) const {
  const auto found = std::ranges::lower_bound(poses_, stamp, {}, &StampedPose::stamp);
  return found != poses_.end() && found->stamp == stamp ? &found->pose : nullptr;
}

}  // namespace orcvio
