#pragma once

#include <optional>
#include <span>

#include "geometry/pose_constraint.h"
#include "mapping/object_track.h"

namespace orcvio {

/// The one constraint that a track gives the filter, if this is the moment for it; marks the track as spent.
///
/// An object's size tells the scale only together with parallax, and its prior may be used once. So the track waits
/// until the window holds so much parallax that the size is the limit, or until the window starts to lose it.
std::optional<PoseConstraint> spend_track(ObjectTrack& track, std::span<const StampedPose> window);

}  // namespace orcvio
