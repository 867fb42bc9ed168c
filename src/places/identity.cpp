#include "places/identity.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "mapping/object_map.h"
#include "places/evidence.h"
#include "places/groups.h"

namespace orcvio::places {
namespace {

/// Chooses the one candidate that is likelier than chance, and clearly likelier than every other.
class ClearChoice {
 public:
  void offer(int candidate, double evidence) {
    double& best = evidence_.try_emplace(candidate, evidence).first->second;
    best = std::max(best, evidence);
  }

  /// A glimpse is too vague to be clearly any one neighbour, and as a new object it would be a blurred copy of one.
  /// It goes to the likeliest that it fits, which it hardly moves.
  [[nodiscard]] std::optional<int> choice(const Landmark& seen) const {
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

double identity_evidence(const Landmark& a, const Landmark& b, double drift_variance, double spacing) {
  const double evidence =
      pose_evidence(a.position - b.position, a.covariance + b.covariance + drift_variance * Matrix3::Identity(),
                    a.heading - b.heading, a.heading_variance + b.heading_variance, spacing);
  return std::isfinite(evidence) && !unlike(a, b) ? evidence : -std::numeric_limits<double>::infinity();
}

/// The drift that is left between two keyframes after the correction.
class LeftoverDrift {
 public:
  LeftoverDrift(const Survey& survey, Revisits revisits) : path_(survey.path) {
    for (const Revisit& revisit : revisits) {
      if (!revisit.active) continue;
      for (const Survey::Ends& link : survey.ends(revisit.links, revisit.in_given_map)) {
        tied_.push_back(link.seen->keyframe);
        if (!revisit.in_given_map) tied_.push_back(link.known_keyframe);
      }
    }
    std::ranges::sort(tied_);
  }

  [[nodiscard]] double variance(int a, int b) const { return std::min(along(a, b), to_tie(a) + to_tie(b)); }

 private:
  static constexpr double kUnknown = 1e12;

  [[nodiscard]] double along(int a, int b) const {
    const Keyframe& first = path_[std::min(a, b)];
    const Keyframe& last = path_[std::max(a, b)];
    if (first.segment != last.segment) return kUnknown;
    return last.wander - first.wander + (last.stretch - first.stretch).squaredNorm() +
           (last.veer - first.veer) * square(last.travel - first.travel) / 12;
  }

  [[nodiscard]] double to_tie(int keyframe) const {
    const auto after = std::ranges::lower_bound(tied_, keyframe);
    return std::min(after == tied_.end() ? kUnknown : along(keyframe, *after),
                    after == tied_.begin() ? kUnknown : along(keyframe, *(after - 1)));
  }

  const Path& path_;
  std::vector<int> tied_;
};

void join_linked(Revisits revisits, std::span<const Pass> passes, Groups& groups) {
  std::unordered_map<std::int64_t, int> places;
  for (int i = 0; i < std::ssize(passes); ++i) {
    if (!passes[i].object.moving) places[passes[i].object.id] = i;
  }
  for (const Revisit& revisit : revisits) {
    if (!revisit.active || revisit.in_given_map) continue;
    for (const auto& [seen, known] : revisit.links) {
      if (places.contains(seen) && places.contains(known)) groups.join(places[seen], places[known]);
    }
  }
}

/// Joins each pass to the object that had left the view before it came, if just one fits.
void join_returning(const LeftoverDrift& drift, std::span<const Pass> passes, Groups& groups) {
  std::vector<Landmark> landmarks;
  std::ranges::transform(passes, std::back_inserter(landmarks), &Pass::landmark);
  const KdTree tree = position_tree(landmarks);
  const KdTree distinct_tree = position_tree(distinct(std::move(landmarks)));
  for (int i = 0; i < std::ssize(passes); ++i) {
    const Pass& pass = passes[i];
    if (pass.object.moving) continue;
    const double spacing = spacing_around(pass.landmark, distinct_tree);
    ClearChoice earlier;
    for (const KdTree::Neighbour& near :
         tree.nearest(pass.landmark.position.data(), KdTree::kMostNeighbours, spacing)) {
      const Pass& other = passes[near.index];
      if (other.object.moving || other.object.last_seen >= pass.object.first_seen) continue;
      const double variance = drift.variance(pass.keyframe, other.keyframe);
      earlier.offer(groups.of(near.index), identity_evidence(pass.landmark, other.landmark, variance, spacing));
    }
    if (const std::optional<int> group = earlier.choice(pass.landmark)) groups.join(i, *group);
  }
}

/// The place in the map of the object that a newer one is, if there is one.
std::optional<int> find_in_map(std::span<const Object> map, const PlaceIndex& index, const Object& object) {
  const Landmark landmark = make_landmark(object, object.id);
  ClearChoice known;
  for (const KdTree::Neighbour& near : index.nearest(landmark.position, 4)) {
    const Landmark& other = index[near.index];
    const auto place = static_cast<int>(other.key);
    if (share_a_place(object, map[place]) && !unlike(landmark, other)) return place;
    known.offer(place, identity_evidence(landmark, other, 0, index.spacing(near.index)));
  }
  return known.choice(landmark);
}

}  // namespace

Object fused(const Object& first, const Object& second) {
  const Landmark a = make_landmark(first, 0);
  const Landmark b = make_landmark(second, 0);
  const bool first_leads = a.variance() <= b.variance();
  const Landmark& lead = first_leads ? a : b;
  const Landmark& other = first_leads ? b : a;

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

std::vector<Object> identify(const Survey& survey, const Findings& findings, std::vector<Object> unsurveyed) {
  std::vector<Pass> passes(survey.passes().begin(), survey.passes().begin() + survey.ended_passes());
  for (Object& object : unsurveyed) passes.push_back(survey.make_pass(std::move(object)));
  for (Pass& pass : passes) {
    const Pose map_from_world = findings.correction.at(survey.path[pass.keyframe]);
    pass.object = moved(std::move(pass.object), map_from_world);
    pass.landmark = moved(std::move(pass.landmark), map_from_world);
  }
  Groups groups(passes.size());
  join_linked(findings.revisits, passes, groups);
  join_returning(LeftoverDrift(survey, findings.revisits), passes, groups);
  for (int i = 0; i < std::ssize(passes); ++i) {
    if (groups.of(i) == i) continue;
    Object& whole = passes[groups.of(i)].object;
    whole = whole.id < passes[i].object.id ? fused(whole, passes[i].object) : fused(passes[i].object, whole);
  }
  ObjectMap map;
  for (int i = 0; i < std::ssize(passes); ++i) {
    if (groups.of(i) == i) map.insert(std::move(passes[i].object));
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
    if (link != links.end() && !unlike(make_landmark(object, 0), make_landmark(map[link->second], 0))) {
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

}  // namespace orcvio::places
