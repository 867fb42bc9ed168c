#pragma once

// The two explanations of a track: an object that stands still, and one that moves.

#include <optional>
#include <span>

#include "objects/model/fit.h"

namespace orcvio {

/// The problem of a still object near `centre`, which allows for what the poses get wrong. Of `levels`, only the foot's
/// and the top's are used.
ObjectProblem still_problem(const ObjectClass& type, std::span<const Sighting> sightings, const Vector3& centre,
                            const Assumptions& levels = {});

/// The fit at constant velocity, if that is brisk and explains the sightings much better than `still` does. It goes on
/// from the `last` such fit, if there is one.
std::optional<Fit> fit_motion(const ObjectClass& type, std::span<const Sighting> sightings, const Fit& still,
                              const std::optional<Fit>& last = {});

}  // namespace orcvio
