#pragma once

// Deciding which objects are one, once they are all in the map's frame. Nothing here moves the trajectory.

#include <span>
#include <vector>

#include "places/place_index.h"
#include "places/survey.h"

namespace orcvio::places {

/// One object from two estimates of it. It keeps the first's id.
Object fused(const Object& first, const Object& second);

/// The run's own map: its passes, corrected, with those of one object fused. `unsurveyed` are the passes that follow
/// the survey's ended ones.
std::vector<Object> identify(const Survey& survey, const Findings& findings, std::vector<Object> unsurveyed);

/// Adds newer objects to a map, whose `still_landmarks` are in `index`. One that is already there is fused with it, and
/// another that takes an old one's place replaces it. `links` go from newer ids to places in the map.
std::vector<Object> extend_map(std::vector<Object> map, const PlaceIndex& index, std::vector<Object> newer,
                               const Links& links);

}  // namespace orcvio::places
