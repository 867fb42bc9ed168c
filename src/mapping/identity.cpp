#include "mapping/identity.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "mapping/disjoint_sets.h"
#include "mapping/evidence.h"
#include "objects/tracking/object_map.h"

namespace orcvio::mapping {
namespace {

/// Chooses the one candidate that is likelier than chance, and clearly likelier than every other.
class ClearChoice {
 public:
  void offer(int candidate, double evidence) {
    double& best = evidence_.try_emplace(candidate, evidence).first->second;
    best = std::max(best, evidence);
  }

  /// A poorly placed object needs no clear winner. It joins the likeliest fit, rather than becoming a duplicate.
  [[nodiscard]] std::optional<int> choice(const MappedObject& seen) const {
    constexpr double kMargin = 2;
    const auto best = std::ranges::max_element(evidence_, {}, [](const auto& entry) { return entry.second; });
    if (best == evidence_.end()) return std::nullopt;
    const auto close = [&](const auto& entry) { return entry.second > best->second - kMargin; };
    const bool clear = best->second > 0 && std::ranges::count_if(evidence_, close) == 1;
    return clear || (!seen.sharp() && best->second > -kMargin) ? std::optional(best->first) : std::nullopt;
  }

 private:
  std::map<int, double> evidence_;
};

double identity_evidence(const MappedObject& a, const MappedObject& b, double drift_variance, double spacing) {
  const double evidence =
      pose_evidence(a.position - b.position, a.covariance + b.covariance + drift_variance * Matrix3::Identity(),
                    a.heading - b.heading, a.heading_variance + b.heading_variance, spacing);
  return std::isfinite(evidence) && !unlike(a, b) ? evidence : -std::numeric_limits<double>::infinity();
}

/// The drift that is left between two vertices after the correction.
class LeftoverDrift {
 public:
  LeftoverDrift(const PoseGraph& pose_graph, LoopHypotheses hypotheses) : path_(pose_graph.path) {
    for (const LoopHypothesis& hypothesis : hypotheses) {
      if (!hypothesis.active) continue;
      for (const PoseGraph::Ends& link : pose_graph.ends(hypothesis.links, hypothesis.in_given_map)) {
        tied_.push_back(link.seen->vertex);
        if (!hypothesis.in_given_map) tied_.push_back(link.known_vertex);
      }
    }
    std::ranges::sort(tied_);
  }

  [[nodiscard]] double variance(int a, int b) const { return std::min(along(a, b), to_tie(a) + to_tie(b)); }

 private:
  static constexpr double kUnknown = 1e12;

  [[nodiscard]] double along(int a, int b) const {
    const Vertex& first = path_[std::min(a, b)];
    const Vertex& last = path_[std::max(a, b)];
    if (first.segment != last.segment) return kUnknown;
    return last.position_drift - first.position_drift + (last.stretch - first.stretch).squaredNorm() +
           (last.heading_drift - first.heading_drift) * square(last.travel - first.travel) / 12;
  }

  [[nodiscard]] double to_tie(int vertex) const {
    const auto after = std::ranges::lower_bound(tied_, vertex);
    return std::min(after == tied_.end() ? kUnknown : along(vertex, *after),
                    after == tied_.begin() ? kUnknown : along(vertex, *(after - 1)));
  }

  const Path& path_;
  std::vector<int> tied_;
};

void join_linked(LoopHypotheses hypotheses, std::span<const TrackedObject> tracks, DisjointSets& groups) {
  std::unordered_map<std::int64_t, int> places;
  for (int i = 0; i < std::ssize(tracks); ++i) {
    if (!tracks[i].object.moving) places[tracks[i].object.id] = i;
  }
  for (const LoopHypothesis& hypothesis : hypotheses) {
    if (!hypothesis.active || hypothesis.in_given_map) continue;
    for (const auto& [seen, known] : hypothesis.links) {
      if (places.contains(seen) && places.contains(known)) groups.join(places[seen], places[known]);
    }
  }
}

/// Joins each track to the object that had left the view before it came, if just one fits.
void join_returning(const LeftoverDrift& drift, std::span<const TrackedObject> tracks, DisjointSets& groups) {
  std::vector<MappedObject> mapped_objects;
  std::ranges::transform(tracks, std::back_inserter(mapped_objects), &TrackedObject::mapped);
  const KdTree tree = position_tree(mapped_objects);
  const KdTree distinct_tree = position_tree(distinct(std::move(mapped_objects)));
  for (int i = 0; i < std::ssize(tracks); ++i) {
    const TrackedObject& tracked = tracks[i];
    if (tracked.object.moving) continue;
    const double spacing = spacing_around(tracked.mapped, distinct_tree);
    ClearChoice earlier;
    for (const KdTree::Neighbour& near :
         tree.nearest(tracked.mapped.position.data(), KdTree::kMostNeighbours, spacing)) {
      const TrackedObject& other = tracks[near.index];
      if (other.object.moving || other.object.last_seen >= tracked.object.first_seen) continue;
      const double variance = drift.variance(tracked.vertex, other.vertex);
      earlier.offer(groups.of(near.index), identity_evidence(tracked.mapped, other.mapped, variance, spacing));
    }
    if (const std::optional<int> group = earlier.choice(tracked.mapped)) groups.join(i, *group);
  }
}

/// The place in the map of the object that a newer one is, if there is one.
std::optional<int> find_in_map(std::span<const Object> map, const PlaceIndex& index, const Object& object) {
  const MappedObject mapped = make_mapped_object(object, object.id);
  ClearChoice known;
  for (const KdTree::Neighbour& near : index.nearest(mapped.position, 4)) {
    const MappedObject& other = index[near.index];
    const auto place = static_cast<int>(other.key);
    if (share_a_place(object, map[place]) && !unlike(mapped, other)) return place;
    known.offer(place, identity_evidence(mapped, other, 0, index.spacing(near.index)));
  }
  return known.choice(mapped);
}

}  // namespace

Object fused(const Object& first, const Object& second) {
  const MappedObject a = make_mapped_object(first, 0);
  const MappedObject b = make_mapped_object(second, 0);
  const bool first_leads = a.variance() <= b.variance();
  const MappedObject& lead = first_leads ? a : b;
  const MappedObject& other = first_leads ? b : a;

  // The better known moves towards the other. It keeps its covariance, since much of their error is shared.
  Object result = first_leads ? first : second;
  const Vector3 shift = lead.covariance * (a.covariance + b.covariance).inverse() * (other.position - lead.position);
  const double turn = std::remainder(other.heading - lead.heading, std::numbers::pi);
  const double turn_variance = a.heading_variance + b.heading_variance;
  const double turn_share = square(turn) < 9 * turn_variance ? lead.heading_variance / turn_variance : 0;
  const Vector3 growth = ((other.log_size - lead.log_size).array() * lead.log_size_variance.array() /
                          (a.log_size_variance + b.log_size_variance).array())
                             .exp();
  for (Vector3& keypoint : result.keypoints) {
    keypoint = result.world_from_object * growth.cwiseProduct(result.world_from_object.inverse() * keypoint);
  }
  result.size = result.size.cwiseProduct(growth);
  result = moved(std::move(result), upright_change(turn_share * turn, lead.position, lead.position + shift));

  result.id = first.id;
  result.first_seen = std::min(first.first_seen, second.first_seen);
  result.last_seen = std::max(first.last_seen, second.last_seen);
  const double observations = static_cast<double>(first.observations) + second.observations;
  result.observations = static_cast<int>(std::clamp(observations, 0.0, 2e9));
  result.confidence = std::max(first.confidence, second.confidence);
  if (result.appearance.empty()) result.appearance = other.appearance;
  if (result.appearance.size() == other.appearance.size()) {
    for (std::size_t i = 0; i < other.appearance.size(); ++i) {
      result.appearance[i] = std::midpoint(result.appearance[i], other.appearance[i]);
    }
  }
  return result;
}

std::vector<Object> identify(const PoseGraph& pose_graph, const LoopState& loop_state, std::vector<Object> pending) {
  std::vector<TrackedObject> tracks(pose_graph.tracks().begin(),
                                    pose_graph.tracks().begin() + pose_graph.ended_tracks());
  for (Object& object : pending) tracks.push_back(pose_graph.make_tracked_object(std::move(object)));
  for (TrackedObject& tracked : tracks) {
    const Pose map_from_world = loop_state.correction.at(pose_graph.path[tracked.vertex]);
    tracked.object = moved(std::move(tracked.object), map_from_world);
    tracked.mapped = moved(std::move(tracked.mapped), map_from_world);
  }
  DisjointSets groups(tracks.size());
  join_linked(loop_state.hypotheses, tracks, groups);
  join_returning(LeftoverDrift(pose_graph, loop_state.hypotheses), tracks, groups);
  for (int i = 0; i < std::ssize(tracks); ++i) {
    if (groups.of(i) == i) continue;
    Object& whole = tracks[groups.of(i)].object;
    whole = whole.id < tracks[i].object.id ? fused(whole, tracks[i].object) : fused(tracks[i].object, whole);
  }
  ObjectMap map;
  for (int i = 0; i < std::ssize(tracks); ++i) {
    if (groups.of(i) == i) map.insert(std::move(tracks[i].object));
  }
  return map.objects();
}

std::vector<Object> extend_map(std::vector<Object> map, const PlaceIndex& index, std::vector<Object> newer,
                               const Links& links) {
  enum class Fate : std::uint8_t { kUnseen, kSeenAgain, kReplaced };
  std::vector<Fate> fates(map.size(), Fate::kUnseen);
  std::vector<Object> arrived;
  for (Object& object : newer) {
    std::optional<int> place;
    const auto link = links.find(object.id);
    if (link != links.end() && !unlike(make_mapped_object(object, 0), make_mapped_object(map[link->second], 0))) {
      place = static_cast<int>(link->second);
    } else if (!object.moving) {
      place = find_in_map(map, index, object);
    }
    if (place && (fates[*place] == Fate::kUnseen || share_a_place(object, map[*place]))) {
      map[*place] = fused(map[*place], object);
      fates[*place] = Fate::kSeenAgain;
    } else {
      arrived.push_back(std::move(object));
    }
  }
  std::vector<Object> result;
  std::int64_t next_id = map.empty() ? 0 : std::ranges::max(map, {}, &Object::id).id + 1;
  for (Object& object : arrived) {
    object.id = next_id++;
    for (const KdTree::Neighbour& near : index.nearest(object.world_from_object.translation(), 4)) {
      const std::int64_t place = index[near.index].key;
      if (!object.moving && fates[place] == Fate::kUnseen && share_a_place(object, map[place])) {
        fates[place] = Fate::kReplaced;
      }
    }
  }
  for (std::size_t i = 0; i < map.size(); ++i) {
    if (fates[i] != Fate::kReplaced) result.push_back(std::move(map[i]));
  }
  std::ranges::move(arrived, std::back_inserter(result));
  return result;
}

}  // namespace orcvio::mapping
