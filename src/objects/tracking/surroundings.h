#pragma once

// What the objects that are already mapped say of another: what hides it, and what it stands on.

#include <span>

#include "objects/model/problem.h"

namespace orcvio {

/// A still object that is on the map.
struct Neighbour {
  std::int64_t id = 0;
  const ObjectClass* type = nullptr;
  Pose world_from_object = Pose::Identity();
  Vector3 size = Vector3::Ones();
  Level foot = {};
  Level top = {};
};

/// Marks the sighting's edges that lie behind a neighbour, whether or not that has a box in this frame. Its object is
/// about `range` away.
void mark_edges_behind(std::span<const Neighbour> neighbours, const ObjectClass& type, double range,
                       Sighting& sighting);

/// The levels of an object's foot and top. Things that stand on the floor share it, and things on a table have their
/// feet at its top.
Assumptions levels_among(std::span<const Neighbour> neighbours, const Neighbour& own);

}  // namespace orcvio
