#include <fmt/core.h>

#include <algorithm>

#include "mapping/identity.h"
#include "mapping/recogniser.h"
#include "orcvio/error.h"
#include "orcvio/maps.h"

namespace orcvio {
namespace mapping {
namespace {

/// Parts of one map that were recognised in another, and agree on where it lies.
struct Overlap {
  std::vector<Alignment> parts;
  std::map<std::int64_t, std::int64_t> pairs;  ///< From a place in the one map to a place in the other.
  double margin = 0;

  /// Both maps have drifted, so parts agree less the farther apart they are.
  [[nodiscard]] bool admits(const Alignment& part) const {
    constexpr double kMostBend = 0.05;
    return std::ranges::any_of(parts, [&](const Alignment& other) {
      const double allowed =
          5 * std::sqrt(part.shift_variance + other.shift_variance) + kMostBend * (part.from - other.from).norm();
      const double allowed_turn = 5 * std::sqrt(part.turn_variance + other.turn_variance) + kMostBend;
      return (other.pose() * part.from - part.to).norm() < allowed &&
             std::abs(std::remainder(part.turn - other.turn, 360 * kDegree)) < allowed_turn;
    });
  }
};

/// Looks for each neighbourhood of the map on its own, since a whole map is not rigid and may overlap only at its edge.
std::vector<Overlap> find_overlaps(std::span<const Object> map, const PlaceIndex& index) {
  constexpr int kCore = 5;  // A query's innermost objects are not used as the centre of another query.
  const std::vector<MappedObject> mapped_objects = distinct(still_objects(map));
  const KdTree tree = position_tree(mapped_objects);
  std::vector<bool> covered(mapped_objects.size());
  std::vector<Overlap> overlaps;
  for (std::size_t centre = 0; centre < mapped_objects.size(); ++centre) {
    if (covered[centre]) continue;
    std::vector<MappedObject> query;
    for (const KdTree::Neighbour& near : tree.nearest(mapped_objects[centre].position.data(), kMostInQuery)) {
      if (query.size() < kCore) covered[near.index] = true;
      query.push_back(mapped_objects[near.index]);
    }
    const std::optional<Recognition> found = Recogniser(query, index).recognise();
    if (!found) continue;
    const Alignment& part = found->hypothesis.alignment;
    auto overlap = std::ranges::find_if(overlaps, [&](const Overlap& other) { return other.admits(part); });
    if (overlap == overlaps.end()) overlap = overlaps.emplace(overlap);
    const std::size_t before = overlap->pairs.size();
    for (const auto& [seen, known] : found->hypothesis.pairs) overlap->pairs.emplace(query[seen].key, index[known].key);
    const double fresh =
        static_cast<double>(overlap->pairs.size() - before) / static_cast<double>(found->hypothesis.pairs.size());
    overlap->margin = std::max(found->margin, overlap->margin + fresh * found->margin);
    overlap->parts.push_back(part);
  }
  return overlaps;
}

/// Adds a map to the merged one if exactly one way of laying it there stands out, and returns that.
std::optional<Pose> merge_into(std::vector<Object>& merged, const PlaceIndex& index, std::vector<Object> map) {
  std::vector<Overlap> overlaps = find_overlaps(map, index);
  std::ranges::stable_sort(overlaps, std::greater{}, &Overlap::margin);
  if (overlaps.empty() || (overlaps.size() > 1 && 2 * overlaps[1].margin > overlaps[0].margin)) return std::nullopt;

  const Pose rough = overlaps[0].parts[0].pose();
  std::vector<PointPair> points;
  Links links;
  for (const auto& [seen_place, known_place] : overlaps[0].pairs) {
    const MappedObject seen = make_mapped_object(map[seen_place], 0);
    const MappedObject known = make_mapped_object(merged[known_place], 0);
    points.push_back({seen.position, known.position, moved(seen, rough).covariance + known.covariance});
    links[map[seen_place].id] = known_place;
  }
  const Pose merged_from_map = align(points).pose();
  for (Object& object : map) object = moved(std::move(object), merged_from_map);
  merged = extend_map(std::move(merged), index, std::move(map), links);
  return merged_from_map;
}

}  // namespace
}  // namespace mapping

MergedMap merge_maps(const std::vector<std::vector<Object>>& maps) {
  if (maps.empty()) throw InputError("there is no map to merge");
  for (std::size_t i = 0; i < maps.size(); ++i) mapping::validate_map(maps[i], fmt::format("map {}", i + 1));
  MergedMap result{maps[0], std::vector<std::optional<Pose>>(maps.size())};
  result.merged_from_map[0] = Pose::Identity();

  // A map that failed is tried again once others have joined.
  std::optional<mapping::PlaceIndex> index;
  for (std::size_t i = 0, since_success = 0; since_success < maps.size(); i = (i + 1) % maps.size(), ++since_success) {
    if (result.merged_from_map[i]) continue;
    if (!index) index.emplace(mapping::still_objects(result.objects));
    result.merged_from_map[i] = mapping::merge_into(result.objects, *index, maps[i]);
    if (!result.merged_from_map[i]) continue;
    index.reset();
    since_success = 0;
  }
  return result;
}

}  // namespace orcvio
