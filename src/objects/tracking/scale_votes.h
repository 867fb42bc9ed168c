#pragma once

#include <span>

#include "core/scale_evidence.h"
#include "objects/model/object_class.h"
#include "objects/tracking/association.h"
#include "orcvio/calibration.h"

namespace orcvio {

/// What each object's size says of the scale of views whose z axis is up but whose unit of length is in doubt.
///
/// Boxes are followed and fitted afresh, so a wrong scale cannot have had an object gated or called moving. One that
/// does move along the camera's path looks like a still one at another scale, and only the other votes can tell.
std::vector<ScaleVote> scale_votes(const Lens& lens, std::span<const ObjectClass> classes,
                                   std::span<const DetectedView> views);

}  // namespace orcvio
