#include "mapping/loop_search.h"

#include <algorithm>
#include <cmath>

#include "mapping/pose_graph_solver.h"

namespace orcvio::mapping {
namespace {

/// Over more travel than this, odometry is too far from rigid for one query.
constexpr double kLongestQuery = 200;
/// A search among the run's own objects takes the nearest, up to this many.
constexpr std::size_t kMostCandidates = 1500;
constexpr int kLiveGraphSize = 300;

Links links_of(const PlaceHypothesis& hypothesis, std::span<const MappedObject> query, const PlaceIndex& index) {
  Links links;
  for (const auto& [seen, known] : hypothesis.pairs) links[query[seen].key] = index[known].key;
  return links;
}

/// The earlier tracks that drift could have put where the recent ones are; none unless the very newest could be there.
std::vector<const TrackedObject*> within_reach(std::span<const TrackedObject* const> earlier,
                                               std::span<const TrackedObject* const> recent,
                                               const RelativeUncertainty& by_odometry) {
  const auto distance = [](const TrackedObject* tracked, std::span<const TrackedObject* const> others) {
    const auto from = [&](const TrackedObject* other) {
      return (other->mapped.position - tracked->mapped.position).norm();
    };
    return from(std::ranges::min(others, {}, from));
  };
  std::vector<std::pair<double, int>> near;
  bool promising = false;
  for (int i = 0; i < std::ssize(earlier); ++i) {
    const double reach = 4 * by_odometry.sigma(earlier[i]->vertex) + 2 * earlier[i]->mapped.side;
    const double metres = distance(earlier[i], recent);
    if (metres < reach + 10 * earlier[i]->mapped.side) near.emplace_back(metres, i);
    promising = promising || (metres < reach && distance(earlier[i], recent.last((recent.size() + 1) / 2)) < reach);
  }
  std::ranges::sort(near);
  near.resize(promising ? std::min(near.size(), kMostCandidates) : 0);
  std::vector<const TrackedObject*> tracks;
  tracks.reserve(near.size());
  for (const auto& [metres, i] : near) tracks.push_back(earlier[i]);
  return tracks;
}

int weakest_of(std::span<const int> suspects, LoopHypotheses hypotheses) {
  return std::ranges::min(suspects, {}, [&](int suspect) { return hypotheses[suspect].strength(); });
}

}  // namespace

int LoopSearch::first_of_query() const {
  const Vertex& now = pose_graph_.path.back();
  int first = static_cast<int>(pose_graph_.tracks().size());
  for (int count = 0; first > 0 && count < kMostInQuery; --first) {
    const TrackedObject& tracked = pose_graph_.tracks()[first - 1];
    const Vertex& then = pose_graph_.path[tracked.vertex];
    if (first <= pose_graph_.ended_tracks() &&
        (then.segment != now.segment || now.travel - then.travel > kLongestQuery))
      break;
    count += !tracked.object.moving && tracked.mapped.sharp() ? 1 : 0;
  }
  return first;
}

std::vector<const TrackedObject*> LoopSearch::still_tracks(int first, int end) const {
  std::vector<const TrackedObject*> tracks;
  for (int i = first; i < end; ++i) {
    const TrackedObject& tracked = pose_graph_.tracks()[i];
    if (!tracked.object.moving && tracked.mapped.sharp()) tracks.push_back(&tracked);
  }
  return tracks;
}

std::vector<MappedObject> LoopSearch::corrected(std::span<const TrackedObject* const> tracks) const {
  std::vector<MappedObject> mapped_objects;
  mapped_objects.reserve(tracks.size());
  for (const TrackedObject* tracked : tracks)
    mapped_objects.push_back(moved(tracked->mapped, loop_state_.correction.at(pose_graph_.path[tracked->vertex])));
  return distinct(std::move(mapped_objects));
}

void LoopSearch::look_in_own_map() {
  const int first = first_of_query();
  const std::vector<const TrackedObject*> recent = still_tracks(first, static_cast<int>(pose_graph_.tracks().size()));
  if (recent.size() < 3 || first == 0) return;
  const RelativeUncertainty by_odometry(pose_graph_);
  const auto near = within_reach(still_tracks(0, std::min(first, pose_graph_.ended_tracks())), recent, by_odometry);
  if (near.size() >= 3) look_for(corrected(recent), PlaceIndex(corrected(near)), false, by_odometry);
}

void LoopSearch::look_in_given_map(const PlaceIndex& index) {
  if (index.size() < 3) return;
  const auto query = corrected(still_tracks(first_of_query(), static_cast<int>(pose_graph_.tracks().size())));
  if (query.size() >= 3) look_for(query, index, true, RelativeUncertainty(pose_graph_));
}

void LoopSearch::look_for(std::span<const MappedObject> query, const PlaceIndex& index, bool in_given_map,
                          const RelativeUncertainty& by_odometry) {
  const auto expect_by = [&](const RelativeUncertainty& uncertainty, const Correction& correction) {
    return [&](const PlaceHypothesis& hypothesis) {
      const std::vector<PoseGraph::Ends> ends = pose_graph_.ends(links_of(hypothesis, query, index), in_given_map);
      return uncertainty.expect(ends, pose_graph_.gap(ends, correction));
    };
  };
  Recogniser recogniser(query, index);
  if (!in_given_map || loop_state_.located(pose_graph_.path.back().segment)) recogniser.try_nearby();

  // What stands out without the help of earlier loops can overturn them. Failing that, they may settle an ambiguity.
  const Correction none;
  const RelativeUncertainty by_loops(pose_graph_, loop_state_.hypotheses);
  std::optional<Recognition> found = recogniser.recognise(expect_by(by_odometry, none));
  const double margin = found ? found->margin : 0;
  if (!found) found = recogniser.recognise(expect_by(by_loops, loop_state_.correction));
  if (found) {
    const Links links = links_of(found->hypothesis, query, index);
    return admit(record(links, in_given_map, query, margin), pose_graph_.ends(links, in_given_map));
  }
  const int nearest = index.nearest(query.back().position, 1).front().index;
  const int vertex = in_given_map ? PoseGraph::kGivenMap : pose_graph_.find(index[nearest].key)->vertex;
  if (by_loops.sigma(vertex) < index.spacing(nearest)) {
    deny(by_loops.hypotheses_to(vertex), recogniser.counter_evidence(expect_by(by_loops, loop_state_.correction)));
  }
}

int LoopSearch::record(const Links& links, bool in_given_map, std::span<const MappedObject> query, double margin) {
  std::vector<LoopHypothesis>& hypotheses = loop_state_.hypotheses;
  const auto shared_with = [&](const LoopHypothesis& hypothesis) {
    return std::ranges::count_if(links, [&](const auto& link) {
      const auto same = hypothesis.links.find(link.first);
      return hypothesis.in_given_map == in_given_map && same != hypothesis.links.end() && same->second == link.second;
    });
  };
  auto hypothesis = std::ranges::max_element(hypotheses, {}, shared_with);
  if (hypothesis == hypotheses.end() || shared_with(*hypothesis) < 2) {
    hypothesis = hypotheses.emplace(hypotheses.end());
    hypothesis->in_given_map = in_given_map;
  }
  // Successive queries overlap, so each adds only the share of its evidence that is new.
  const double fresh = 1 - static_cast<double>(shared_with(*hypothesis)) / static_cast<double>(links.size());
  hypothesis->support = std::max(margin, hypothesis->support + fresh * margin);
  // Open tracks improve, so the newest verdict on each stands.
  for (const MappedObject& seen : query) hypothesis->links.erase(seen.key);
  hypothesis->links.insert(links.begin(), links.end());
  return static_cast<int>(hypothesis - hypotheses.begin());
}

void LoopSearch::admit(int hypothesis, std::span<const PoseGraph::Ends> ends) {
  constexpr std::size_t kMostUndone = 3;
  std::vector<LoopHypothesis>& hypotheses = loop_state_.hypotheses;
  LoopHypothesis& own = hypotheses[hypothesis];
  const PoseGraph::Ends& middle = ends[ends.size() / 2];
  if (own.active) {
    const Alignment gap = pose_graph_.gap(ends.last((ends.size() + 1) / 2), loop_state_.correction);
    if ((gap.to - gap.from).squaredNorm() > gap.shift_variance) solve();
    return;
  }
  if (own.strength() < 0) return;
  std::vector<int> undone;
  Correction trial = loop_state_.correction;
  for (double strength = own.strength();;) {
    const RelativeUncertainty uncertainty(pose_graph_, loop_state_.hypotheses);
    if (uncertainty.expect(ends, pose_graph_.gap(ends, trial)).allows()) break;
    const std::vector<int> suspects = uncertainty.hypotheses_to(middle.known_vertex);
    if (!suspects.empty()) {
      undone.push_back(weakest_of(suspects, hypotheses));
      hypotheses[undone.back()].active = false;
      strength -= std::max(0.0, hypotheses[undone.back()].strength());
    }
    if (suspects.empty() || strength <= 0 || undone.size() > kMostUndone) {
      for (const int suspect : undone) hypotheses[suspect].active = true;
      return;
    }
    trial = solve_pose_graph(pose_graph_, loop_state_.hypotheses, kLiveGraphSize);
  }

  const Vertex& now = pose_graph_.path.back();
  const Vector3 before = loop_state_.correction.at(now) * now.position;
  own.active = true;
  solve();
  if (own.loop) return;
  own.loop = {now.stamp, std::nullopt, 0, (loop_state_.correction.at(now) * now.position - before).norm()};
  if (!own.in_given_map) own.loop->earlier = pose_graph_.path[ends.back().known_vertex].stamp;
}

void LoopSearch::deny(std::span<const int> suspects, double counter_evidence) {
  constexpr double kLeastDenial = 8;
  if (suspects.empty() || counter_evidence < kLeastDenial) return;
  LoopHypothesis& weakest = loop_state_.hypotheses[weakest_of(suspects, loop_state_.hypotheses)];
  weakest.counter_evidence = std::max(weakest.counter_evidence, counter_evidence);
  if (weakest.strength() >= 0) return;
  weakest.active = false;
  solve();
}

void LoopSearch::solve() {
  loop_state_.correction = solve_pose_graph(pose_graph_, loop_state_.hypotheses, kLiveGraphSize);
}

LoopState LoopSearch::conclude() && {
  loop_state_.located_segments = pose_graph_.located_segments(loop_state_.hypotheses);
  return std::move(loop_state_);
}

}  // namespace orcvio::mapping
