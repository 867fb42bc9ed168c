#include "objects/tracking/sighting_selection.h"

#include <algorithm>

#include "core/time.h"

namespace orcvio {
namespace {

constexpr double kRangeRatio = 5;
constexpr std::size_t kLeastSightings = 8;

}  // namespace

void thin_out(std::vector<Sighting>& sightings, const Vector3& centre, std::size_t count) {
  const auto worth = [&](const Sighting& sighting) {
    const Sighting& before = *(&sighting - 1);
    const Sighting& after = *(&sighting + 1);
    const double gap = view_change(before, after, centre) + 0.01 * to_seconds(after.stamp - before.stamp);
    return gap * (sighting.keypoints.empty() ? 1 : 2);
  };
  while (sightings.size() > count) {
    sightings.erase(std::ranges::min_element(sightings.begin() + 1, sightings.end() - 1, {}, worth));
  }
}

void drop_distant(std::vector<Sighting>& sightings, const ObjectClass& type) {
  if (type.hidden > 0 || sightings.size() <= kLeastSightings || sightings.back().truncated()) return;
  const auto range = [&](const Sighting& sighting) { return range_from_height(sighting, type.size); };
  const double limit = kRangeRatio * std::max(range(sightings.back()), range(sightings[sightings.size() - 2]));
  while (sightings.size() > kLeastSightings && range(sightings.front()) > limit) sightings.erase(sightings.begin());
}

}  // namespace orcvio
