#pragma once

#include <optional>
#include <vector>

#include "orcvio/object.h"

namespace orcvio {

/// A stretch of a run that was recognised by its objects.
struct Loop {
  Timestamp stamp = 0;               ///< When it was first recognised, on the trajectory's clock.
  std::optional<Timestamp> earlier;  ///< When the run was there before; nothing if it is a place in the given map.
  int objects = 0;                   ///< How many were recognised along the stretch.
  double correction = 0;             ///< Metres by which it moved the pose in the map's frame at `stamp`.
  bool undone = false;               ///< Later evidence showed it wrong, and it no longer counts.
};

struct MergedMap {
  std::vector<Object> objects;  ///< In the first map's frame. That map's objects keep their ids.
  /// For each map given. Nothing for one that overlaps no other beyond doubt; its objects are left out.
  std::vector<std::optional<Pose>> merged_from_map;
};

/// Aligns maps whose z axes point up, and fuses their common objects. A map may reach the first through others.
/// Throws InputError if there is no map, or if an object's place or size is unusable.
MergedMap merge_maps(const std::vector<std::vector<Object>>& maps);

}  // namespace orcvio
