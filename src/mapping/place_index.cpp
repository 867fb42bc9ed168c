#include "mapping/place_index.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "core/statistics.h"

namespace orcvio::mapping {
namespace {

// An object makes a quad with every three of its nearest neighbours. The query takes more of them than the index,
// so that it still has the index's quads when objects have arrived between.
constexpr int kIndexedNeighbours = 4;
constexpr int kQueriedNeighbours = 6;
constexpr int kMatchesPerQuad = 4;

/// The length of a quad's longest side, the other two corners in that side's frame, and the four sizes. Each is in
/// units of its expected error.
using Shape = std::array<double, 9>;
constexpr double kPlaceTolerance = 0.25;  // Of the mean side.
constexpr double kSizeTolerance = 0.05;
constexpr double kShapeRadius = 4;
/// An exact search in nine dimensions spends most of its time ruling out nearer points, so this one is approximate.
constexpr float kShapeSlack = 1;

std::vector<Quad> neighbouring_quads(std::span<const MappedObject> mapped_objects, const KdTree& positions,
                                     int neighbours) {
  std::vector<Quad> quads;
  for (const MappedObject& mapped : mapped_objects) {
    const auto near = positions.nearest(mapped.position.data(), neighbours + 1);  // The first is itself.
    for (std::size_t i = 1; i < near.size(); ++i) {
      for (std::size_t j = i + 1; j < near.size(); ++j) {
        for (std::size_t k = j + 1; k < near.size(); ++k) {
          std::ranges::sort(quads.emplace_back(Quad{near[0].index, near[i].index, near[j].index, near[k].index}));
        }
      }
    }
  }
  std::ranges::sort(quads);
  quads.erase(std::unique(quads.begin(), quads.end()), quads.end());
  return quads;
}

/// The canonical order has the longest side first, and the other two corners in order along it and nearer to its
/// start. Calls `visit(order, shape)` for each order that is canonical to within `margin`.
template <typename Visit>
void for_each_order(std::span<const MappedObject> mapped_objects, Quad quad, double tolerance, double margin,
                    Visit visit) {
  const auto between = [&](int a, int b) -> Vector2 {
    return (mapped_objects[b].position - mapped_objects[a].position).head<2>() / tolerance;
  };
  double longest = 0;
  for (const int a : quad) {
    for (const int b : quad) longest = std::max(longest, between(a, b).squaredNorm());
  }
  const double least = square(std::max(std::sqrt(longest) - margin, 1.0));
  do {
    const Vector2 base = between(quad[0], quad[1]);
    if (base.squaredNorm() < least) continue;
    Shape shape = {base.norm()};
    const Vector2 along = base / shape[0];
    for (int i = 0; i < 2; ++i) {
      const Vector2 corner = between(quad[0], quad[2 + i]) - base / 2;
      shape[1 + 2 * i] = along.dot(corner);
      shape[2 + 2 * i] = along.x() * corner.y() - along.y() * corner.x();
    }
    if (shape[1] > shape[3] + margin || shape[1] + shape[3] > margin) continue;
    for (int i = 0; i < 4; ++i) shape[5 + i] = std::log(mapped_objects[quad[i]].side) / kSizeTolerance;
    visit(quad, shape);
  } while (std::next_permutation(quad.begin(), quad.end()));
}

/// True matches overlap, and so vote for the same pairs of objects.
std::vector<PlaceIndex::QuadMatch> rank_by_votes(std::span<const PlaceIndex::QuadMatch> quad_matches,
                                                 std::span<const double> weights) {
  const auto pair_of = [](const PlaceIndex::QuadMatch& lead, int corner) {
    return std::int64_t{lead.seen[corner]} << 32 | lead.known[corner];
  };
  std::unordered_map<std::int64_t, double> votes;
  for (std::size_t i = 0; i < quad_matches.size(); ++i) {
    for (int corner = 0; corner < 4; ++corner) votes[pair_of(quad_matches[i], corner)] += weights[i];
  }
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t i = 0; i < quad_matches.size(); ++i) {
    double support = weights[i];
    for (int corner = 0; corner < 4; ++corner) support *= votes[pair_of(quad_matches[i], corner)];
    order.emplace_back(-support, i);
  }
  std::ranges::sort(order);
  std::vector<PlaceIndex::QuadMatch> ranked;
  ranked.reserve(order.size());
  for (const auto& [support, i] : order) ranked.push_back(quad_matches[i]);
  return ranked;
}

}  // namespace

double spacing_around(const MappedObject& mapped, const KdTree& positions) {
  const auto near = positions.nearest(mapped.position.data(), 3);
  const double most = 6 * mapped.side;
  return near.size() < 3 ? most : std::clamp(std::sqrt(near[2].squared_distance), 1.5 * mapped.side, most);
}

PlaceIndex::PlaceIndex(std::vector<MappedObject> mapped_objects)
    : mapped_objects_(std::move(mapped_objects)), positions_(position_tree(mapped_objects_)) {
  for (const MappedObject& mapped : mapped_objects_) spacings_.push_back(spacing_around(mapped, positions_));
  sample_classes();
  constexpr double kRounding = 1e-9;
  std::vector<double> shapes;
  for (const Quad& quad : neighbouring_quads(mapped_objects_, positions_, kIndexedNeighbours)) {
    for_each_order(mapped_objects_, quad, tolerance(mapped_objects_, quad), kRounding,
                   [&](const Quad& order, const Shape& shape) {
                     quads_.push_back(order);
                     shapes.insert(shapes.end(), shape.begin(), shape.end());
                   });
  }
  shapes_ = KdTree(std::move(shapes), std::tuple_size_v<Shape>);
}

void PlaceIndex::sample_classes() {
  constexpr std::size_t kSampleSize = 32;
  std::map<std::size_t, std::vector<int>> classes;
  for (int i = 0; i < size(); ++i) classes[mapped_objects_[i].type].push_back(i);
  for (const auto& [type, members] : classes) {
    std::vector<double> sides;
    const std::size_t count = std::min(members.size(), kSampleSize);
    for (std::size_t i = 0; i < count; ++i) {
      sample_.push_back(members[i * members.size() / count]);
      sides.push_back(mapped_objects_[sample_.back()].side);
    }
    class_sides_[type] = median(sides);
  }
}

std::vector<const MappedObject*> PlaceIndex::sample() const {
  std::vector<const MappedObject*> mapped_objects;
  mapped_objects.reserve(sample_.size());
  for (const int index : sample_) mapped_objects.push_back(&mapped_objects_[index]);
  return mapped_objects;
}

double PlaceIndex::tolerance(std::span<const MappedObject> mapped_objects, const Quad& quad) const {
  double sides = 0;
  for (const int corner : quad) {
    const auto side = class_sides_.find(mapped_objects[corner].type);
    if (side == class_sides_.end()) return 0;
    sides += side->second;
  }
  return kPlaceTolerance * sides / 4;
}

std::vector<PlaceIndex::QuadMatch> PlaceIndex::quad_matches(std::span<const MappedObject> query) const {
  std::vector<QuadMatch> quad_matches;
  std::vector<double> weights;
  const auto look_up = [&](const Quad& seen, const Shape& shape) {
    for (const auto& [index, squared_distance] :
         shapes_.nearest(shape.data(), kMatchesPerQuad, kShapeRadius, kShapeSlack)) {
      const auto same_class = [&](int a, int b) { return query[a].type == mapped_objects_[b].type; };
      if (!std::ranges::equal(seen, quads_[index], same_class)) continue;
      quad_matches.push_back({seen, quads_[index]});
      weights.push_back(1 / (1 + squared_distance / 4));
    }
  };
  for (const Quad& quad : neighbouring_quads(query, position_tree(query), kQueriedNeighbours)) {
    if (const double unit = tolerance(query, quad); unit > 0) for_each_order(query, quad, unit, 1, look_up);
  }
  return rank_by_votes(quad_matches, weights);
}

}  // namespace orcvio::mapping
