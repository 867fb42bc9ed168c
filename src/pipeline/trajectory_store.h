#pragma once

#include <deque>
#include <span>
#include <vector>

#include "orcvio/pose.h"

namespace orcvio {

/// The camera's pose at every frame, kept up to date while the filter's window still covers it.
class TrajectoryStore {
 public:
  void add(const StampedPose& camera) { poses_.push_back(camera); }
  /// Keeps the frame's offset from `keyframe`, which is estimated as of the same instant. What has been learnt since
  /// that keyframe's last revision would otherwise reach the frame twice.
  void add_after(const StampedPose& keyframe, const StampedPose& camera);

  /// Takes the keyframes' new poses. Each frame between moves with the keyframe before it. Returns the poses changed.
  std::span<const StampedPose> revise(std::span<const StampedPose> keyframes);

  /// Null if that frame has no pose.
  [[nodiscard]] const Pose* find(Timestamp stamp) const;
  [[nodiscard]] const std::deque<StampedPose>& poses() const { return poses_; }

 private:
  std::deque<StampedPose> poses_;
  std::vector<StampedPose> revised_;
};

}  // namespace orcvio
