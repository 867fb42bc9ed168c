#pragma once

// Deciding which objects are one, once they are all in the map's frame. Nothing here moves the trajectory.

#include <span>
#include <vector>

#include "mapping/place_index.h"
#include "mapping/pose_graph.h"

namespace orcvio::mapping {

/// One object from two estimates of it. It keeps the first's id.
Object fused(const Object& first, const Object& second);

/// The run's own map: its tracks, corrected, with those of one object fused. `pending` are the tracks that follow
/// the pose graph's ended ones.
std::vector<Object> identify(const PoseGraph& pose_graph, const LoopState& loop_state, std::vector<Object> pending);

/// Adds newer objects to a map, whose still objects are in `index`. One that is already there is fused with it, and
/// another that takes an old one's place replaces it. `links` go from newer ids to places in the map.
std::vector<Object> extend_map(std::vector<Object> map, const PlaceIndex& index, std::vector<Object> newer,
                               const Links& links);

}  // namespace orcvio::mapping
