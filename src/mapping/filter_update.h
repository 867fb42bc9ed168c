#pragma once

#include <optional>
#include <span>
#include <vector>

#include "geometry/pose_constraint.h"
#include "mapping/object_track.h"
#include "objects/constraint.h"

namespace orcvio {

/// The one constraint that a track gives the filter, if this is the moment for it; marks the track as spent.
///
/// An object's size tells the scale only together with parallax, and its prior may be used once. So the track waits
/// until the window holds so much parallax that the size is the limit, or until the window starts to lose it.
std::optional<PoseConstraint> spend_track(ObjectTrack& track, std::span<const StampedPose> window);

/// Refuses an object whose word on the scale is far from that of the last few.
///
/// One that moves slowly along the camera's path fits well as a still one at another scale. That is one bad row among
/// a constraint's sixty, so the filter's gate lets it pass.
class ScaleGate {
 public:
  /// Remembers the evidence either way: when many object to the scale, it is the filter that is wrong.
  bool admits(const ScaleEvidence& evidence);

 private:
  std::vector<double> recent_ = {0, 0};  ///< At first the filter has the benefit of the doubt.
};

}  // namespace orcvio
