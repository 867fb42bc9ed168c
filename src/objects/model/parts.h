#pragma once

// The residuals of a class whose shape is made of blocks. Unlike an outline, such a shape can be cut to the part of it
// that is seen, which a table at arm's length or the back of a chair needs.

#include "objects/model/residuals.h"

namespace orcvio {

/// The angle by which the visible part of the instance sticks out beyond one side of its box. That part lies within the
/// two neighbouring sides, where those may be covered.
Residual<1> visible_edge_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                                  const Sighting& sighting, int side);

/// How far the depth's point lies outside the nearest block.
Residual<1> part_point_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                                const SurfaceDepth& depth);

}  // namespace orcvio
