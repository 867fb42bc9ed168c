#include "places/search.h"

#include <algorithm>
#include <cmath>

#include "places/graph.h"

namespace orcvio::places {
namespace {

/// Over more travel than this, odometry is too far from rigid for one query.
constexpr double kLongestQuery = 200;
/// A search among the run's own objects takes the nearest, up to this many.
constexpr std::size_t kMostCandidates = 1500;
constexpr int kLiveGraphSize = 300;

Links links_of(const Placement& placement, std::span<const Landmark> query, const PlaceIndex& index) {
  Links links;
  for (const auto& [seen, known] : placement.pairs) links[query[seen].key] = index[known].key;
  return links;
}

/// The earlier passes that drift could have put where the recent ones are; none unless the very newest could be there.
std::vector<const Pass*> within_reach(std::span<const Pass* const> earlier, std::span<const Pass* const> recent,
                                      const Tethers& by_odometry) {
  const auto distance = [](const Pass* pass, std::span<const Pass* const> others) {
    const auto from = [&](const Pass* other) { return (other->landmark.position - pass->landmark.position).norm(); };
    return from(std::ranges::min(others, {}, from));
  };
  std::vector<std::pair<double, int>> near;
  bool promising = false;
  for (int i = 0; i < std::ssize(earlier); ++i) {
    const double reach = 4 * by_odometry.sigma(earlier[i]->keyframe) + 2 * earlier[i]->landmark.side;
    const double metres = distance(earlier[i], recent);
    if (metres < reach + 10 * earlier[i]->landmark.side) near.emplace_back(metres, i);
    promising = promising || (metres < reach && distance(earlier[i], recent.last((recent.size() + 1) / 2)) < reach);
  }
  std::ranges::sort(near);
  near.resize(promising ? std::min(near.size(), kMostCandidates) : 0);
  std::vector<const Pass*> passes;
  passes.reserve(near.size());
  for (const auto& [metres, i] : near) passes.push_back(earlier[i]);
  return passes;
}

int weakest_of(std::span<const int> suspects, Revisits revisits) {
  return std::ranges::min(suspects, {}, [&](int suspect) { return revisits[suspect].strength(); });
}

}  // namespace

int Search::first_of_query() const {
  const Keyframe& now = survey_.path.back();
  int first = static_cast<int>(survey_.passes().size());
  for (int count = 0; first > 0 && count < kMostInQuery; --first) {
    const Pass& pass = survey_.passes()[first - 1];
    const Keyframe& then = survey_.path[pass.keyframe];
    if (first <= survey_.ended_passes() && (then.segment != now.segment || now.travel - then.travel > kLongestQuery))
      break;
    count += !pass.object.moving && pass.landmark.sharp() ? 1 : 0;
  }
  return first;
}

std::vector<const Pass*> Search::still_passes(int first, int end) const {
  std::vector<const Pass*> passes;
  for (int i = first; i < end; ++i) {
    const Pass& pass = survey_.passes()[i];
    if (!pass.object.moving && pass.landmark.sharp()) passes.push_back(&pass);
  }
  return passes;
}

std::vector<Landmark> Search::corrected(std::span<const Pass* const> passes) const {
  std::vector<Landmark> landmarks;
  landmarks.reserve(passes.size());
  for (const Pass* pass : passes)
    landmarks.push_back(moved(pass->landmark, findings_.correction.at(survey_.path[pass->keyframe])));
  return distinct(std::move(landmarks));
}

void Search::look_in_own_map() {
  const int first = first_of_query();
  const std::vector<const Pass*> recent = still_passes(first, static_cast<int>(survey_.passes().size()));
  if (recent.size() < 3 || first == 0) return;
  const Tethers by_odometry(survey_);
  const auto near = within_reach(still_passes(0, std::min(first, survey_.ended_passes())), recent, by_odometry);
  if (near.size() >= 3) look_for(corrected(recent), PlaceIndex(corrected(near)), false, by_odometry);
}

void Search::look_in_given_map(const PlaceIndex& index) {
  if (index.size() < 3) return;
  const auto query = corrected(still_passes(first_of_query(), static_cast<int>(survey_.passes().size())));
  if (query.size() >= 3) look_for(query, index, true, Tethers(survey_));
}

void Search::look_for(std::span<const Landmark> query, const PlaceIndex& index, bool in_given_map,
                      const Tethers& by_odometry) {
  const auto expect_by = [&](const Tethers& tethers, const Correction& correction) {
    return [&](const Placement& placement) {
      const std::vector<Survey::Ends> ends = survey_.ends(links_of(placement, query, index), in_given_map);
      return tethers.expect(ends, survey_.gap(ends, correction));
    };
  };
  Recogniser recogniser(query, index);
  if (!in_given_map || findings_.located(survey_.path.back().segment)) recogniser.try_nearby();

  // What stands out without the help of earlier loops can overturn them. Failing that, they may settle an ambiguity.
  const Correction none;
  const Tethers by_loops(survey_, findings_.revisits);
  std::optional<Recognition> found = recogniser.recognise(expect_by(by_odometry, none));
  const double margin = found ? found->margin : 0;
  if (!found) found = recogniser.recognise(expect_by(by_loops, findings_.correction));
  if (found) {
    const Links links = links_of(found->placement, query, index);
    return admit(record(links, in_given_map, query, margin), survey_.ends(links, in_given_map));
  }
  const int nearest = index.nearest(query.back().position, 1).front().index;
  const int keyframe = in_given_map ? Survey::kGivenMap : survey_.find(index[nearest].key)->keyframe;
  if (by_loops.sigma(keyframe) < index.spacing(nearest)) {
    deny(by_loops.revisits_to(keyframe), recogniser.denial(expect_by(by_loops, findings_.correction)));
  }
}

int Search::record(const Links& links, bool in_given_map, std::span<const Landmark> query, double margin) {
  std::vector<Revisit>& revisits = findings_.revisits;
  const auto shared_with = [&](const Revisit& revisit) {
    return std::ranges::count_if(links, [&](const auto& link) {
      const auto same = revisit.links.find(link.first);
      return revisit.in_given_map == in_given_map && same != revisit.links.end() && same->second == link.second;
    });
  };
  auto revisit = std::ranges::max_element(revisits, {}, shared_with);
  if (revisit == revisits.end() || shared_with(*revisit) < 2) {
    revisit = revisits.emplace(revisits.end());
    revisit->in_given_map = in_given_map;
  }
  // Successive queries overlap, so each adds only the share of its evidence that is new.
  const double fresh = 1 - static_cast<double>(shared_with(*revisit)) / static_cast<double>(links.size());
  revisit->support = std::max(margin, revisit->support + fresh * margin);
  // Open tracks improve, so the newest verdict on each pass stands.
  for (const Landmark& seen : query) revisit->links.erase(seen.key);
  revisit->links.insert(links.begin(), links.end());
  return static_cast<int>(revisit - revisits.begin());
}

void Search::admit(int revisit, std::span<const Survey::Ends> ends) {
  constexpr std::size_t kMostUndone = 3;
  std::vector<Revisit>& revisits = findings_.revisits;
  Revisit& own = revisits[revisit];
  const Survey::Ends& middle = ends[ends.size() / 2];
  if (own.active) {
    const Alignment gap = survey_.gap(ends.last((ends.size() + 1) / 2), findings_.correction);
    if ((gap.to - gap.from).squaredNorm() > gap.shift_variance) solve();
    return;
  }
  if (own.strength() < 0) return;
  std::vector<int> undone;
  Correction trial = findings_.correction;
  for (double strength = own.strength();;) {
    const Tethers tethers(survey_, findings_.revisits);
    if (tethers.expect(ends, survey_.gap(ends, trial)).allows()) break;
    const std::vector<int> suspects = tethers.revisits_to(middle.known_keyframe);
    if (!suspects.empty()) {
      undone.push_back(weakest_of(suspects, revisits));
      revisits[undone.back()].active = false;
      strength -= std::max(0.0, revisits[undone.back()].strength());
    }
    if (suspects.empty() || strength <= 0 || undone.size() > kMostUndone) {
      for (const int suspect : undone) revisits[suspect].active = true;
      return;
    }
    trial = solve_graph(survey_, findings_.revisits, kLiveGraphSize);
  }

  const Keyframe& now = survey_.path.back();
  const Vector3 before = findings_.correction.at(now) * now.position;
  own.active = true;
  solve();
  if (own.loop) return;
  own.loop = {now.stamp, std::nullopt, 0, (findings_.correction.at(now) * now.position - before).norm()};
  if (!own.in_given_map) own.loop->earlier = survey_.path[ends.back().known_keyframe].stamp;
}

void Search::deny(std::span<const int> suspects, double denial) {
  constexpr double kLeastDenial = 8;
  if (suspects.empty() || denial < kLeastDenial) return;
  Revisit& weakest = findings_.revisits[weakest_of(suspects, findings_.revisits)];
  weakest.denial = std::max(weakest.denial, denial);
  if (weakest.strength() >= 0) return;
  weakest.active = false;
  solve();
}

void Search::solve() { findings_.correction = solve_graph(survey_, findings_.revisits, kLiveGraphSize); }

Findings Search::conclude() && {
  findings_.located_segments = survey_.located_segments(findings_.revisits);
  return std::move(findings_);
}

}  // namespace orcvio::places
