#pragma once

// Which of an object's sightings are worth their cost. Each function takes them in order of time.

#include <vector>

#include "objects/model/object_class.h"
#include "objects/model/sighting.h"

namespace orcvio {

/// A fit takes at most this many sightings, which bounds its cost.
constexpr std::size_t kMostSightings = 24;

/// Removes those that add least to their neighbours until `count` are left; never the first or the last.
void thin_out(std::vector<Sighting>& sightings, const Vector3& centre, std::size_t count);

/// Removes early ones from several times as far as the latest. They add little, and it is among small boxes that a
/// track slips from one object to the next. A small box of a class that is often hidden is not a distant one.
void drop_distant(std::vector<Sighting>& sightings, const ObjectClass& type);

}  // namespace orcvio
