#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/pose_constraint.h"
#include "objects/model/constraint.h"
#include "objects/tracking/object_track.h"

namespace orcvio {

/// The one constraint that a track gives the MSCKF (Section VI-B), if this is the moment for it.
///
/// An object's size tells the scale only together with parallax, and its prior may be used only once. So the track
/// waits until the window holds ample parallax, or until the object has been unseen for three keyframes.
std::optional<PoseConstraint> take_object_constraint(ObjectTrack& track, std::span<const StampedPose> window);

/// Refuses an object whose evidence on the scale is far from the median of the last few.
///
/// One that moves slowly along the camera's path fits well as a still one at another scale. That is one bad row among a
/// constraint's sixty, so the filter's chi-square test lets it pass.
class ScaleGate {
 public:
  /// Remembers the evidence either way: when many object to the scale, it is the filter that is wrong.
  bool admits(const ScaleEvidence& evidence);

 private:
  std::vector<double> recent_ = {0, 0};  ///< The two zeros are votes for the filter's own scale.
};

}  // namespace orcvio
