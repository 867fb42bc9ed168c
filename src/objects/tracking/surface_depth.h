#pragma once

#include <optional>
#include <span>

#include "objects/model/sighting.h"
#include "objects/tracking/ranged_points.h"

namespace orcvio {

/// The depth of the points that are likeliest to lie on the object in `box`. Those in the boxes of nearer things are
/// not. Nothing if no group of points stands out, or if the border cuts the box of a class that has no parts.
std::optional<SurfaceDepth> surface_depth(const Sighting& sighting, const Box& box, const ObjectClass& type,
                                          std::span<const RangedPoint> points, std::span<const Box> nearer);

}  // namespace orcvio
