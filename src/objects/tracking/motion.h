#pragma once

// The two explanations of a track: an object that stands still, and one that moves.

#include <optional>
#include <span>

#include "objects/model/fit.h"

namespace orcvio {

/// The problem of a still object near `centre`, which allows for what the poses get wrong.
ObjectProblem still_problem(const ObjectClass& type, std::span<const Sighting> sightings, const Vector3& centre);

/// The fit at constant velocity, if that is brisk and explains the sightings much better than `still` does.
std::optional<Fit> fit_motion(const ObjectClass& type, std::span<const Sighting> sightings, const Fit& still);

}  // namespace orcvio
