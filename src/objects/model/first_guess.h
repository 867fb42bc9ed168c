#pragma once

// Where a fit starts. Each function needs at least one sighting, and returns an upright instance of the class's
// proportions.

#include <optional>
#include <span>
#include <vector>

#include "objects/model/instance.h"
#include "objects/model/sighting.h"

namespace orcvio {

/// Triangulates the keypoints, Eq. (19), and aligns the class's with them by Kabsch's algorithm. Needs three that were
/// seen with parallax.
std::optional<Instance> guess_from_keypoints(const ObjectClass& type, std::span<const Sighting> sightings);

/// Solves for the dual quadric that touches every free edge, Eq. (20) and (21). Nothing unless that is an ellipsoid of
/// plausible size, which it seldom is after driving straight.
std::optional<Instance> guess_from_quadric(const ObjectClass& type, std::span<const Sighting> sightings);

/// Places an object of the class's height in the sighting that shows it best.
Vector3 position_from_height(const ObjectClass& type, std::span<const Sighting> sightings);

/// Places an object where the rays through the middles of its boxes' tops meet. Nothing without parallax.
std::optional<Instance> guess_from_rays(const ObjectClass& type, std::span<const Sighting> sightings);

/// Places an object behind the most precise depth, and sizes it to fill that box. Nothing without a depth.
std::optional<Instance> guess_from_depth(const ObjectClass& type, std::span<const Sighting> sightings);

/// Those of the above that succeed; the last three at several headings.
std::vector<Instance> first_guesses(const ObjectClass& type, std::span<const Sighting> sightings);

}  // namespace orcvio
