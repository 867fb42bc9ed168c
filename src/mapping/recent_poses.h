#pragma once

#include <deque>
#include <span>
#include <vector>

#include "geometry/types.h"

namespace orcvio {

/// How to move the poses that were known into better ones. Each is a transform of the world.
class PoseCorrections {
 public:
  /// Interpolated between the revised frames; before the first and after the last, poses move rigidly with those.
  [[nodiscard]] Pose at(Timestamp stamp) const;
  [[nodiscard]] bool empty() const { return corrections_.empty(); }

 private:
  friend class RecentPoses;
  std::vector<StampedPose> corrections_;
  std::vector<Vector3> pivots_;  ///< Where each camera was.
};

/// The poses of the latest frames, as the sightings have them.
class RecentPoses {
 public:
  void add(const StampedPose& pose);
  void clear() { poses_.clear(); }

  /// Takes better poses, in order of time, for some of the frames. Returns what that means for any frame.
  PoseCorrections revise(std::span<const StampedPose> better);

 private:
  std::deque<StampedPose> poses_;
};

}  // namespace orcvio
