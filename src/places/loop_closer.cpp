#include "places/loop_closer.h"

#include <algorithm>
#include <utility>

#include "places/graph.h"
#include "places/identity.h"
#include "places/search.h"

namespace orcvio::places {

LoopCloser::~LoopCloser() {
  if (searching()) search_.wait();  // After this the task does nothing, however long it is kept.
}

void LoopCloser::use_map(std::vector<Object> map) {
  validate_map(map, "the given map");
  settle();
  given_index_.emplace(still_landmarks(map));
  survey_.given_map = std::move(map);
}

void LoopCloser::add_waypoint(const Waypoint& waypoint) {
  settle();
  survey_.path.add(waypoint);
}

void LoopCloser::add_objects(std::vector<Object> ended, std::vector<Object> open) {
  settle();
  survey_.set_passes(std::move(ended), std::move(open));
}

std::function<void()> LoopCloser::begin_search(Scope scope) {
  settle();
  // A deferred function runs once, in the first thread that waits for it.
  search_ = std::async(std::launch::deferred, [this, scope] {
    Search search(survey_, findings_);
    if (scope.given_map && given_index_) search.look_in_given_map(*given_index_);
    if (scope.own_map) search.look_in_own_map();
    return std::move(search).conclude();
  });
  return [search = search_] { search.wait(); };
}

void LoopCloser::settle() {
  if (searching()) findings_ = std::exchange(search_, {}).get();
}

void LoopCloser::refine(const Correction& smoothing) {
  constexpr int kFinalGraphSize = 5000;
  settle();
  findings_.correction = solve_graph(survey_, findings_.revisits, kFinalGraphSize, smoothing);
}

bool LoopCloser::located_throughout() const {
  return located_now() && std::ranges::count(findings_.located_segments, false) == 0;
}

std::vector<Loop> LoopCloser::loops() const {
  std::vector<Loop> loops;
  for (const Revisit& revisit : findings_.revisits) {
    if (!revisit.loop) continue;
    loops.push_back(*revisit.loop);
    loops.back().objects = static_cast<int>(revisit.links.size());
    loops.back().undone = !revisit.active;
  }
  std::ranges::stable_sort(loops, {}, &Loop::stamp);
  return loops;
}

std::vector<Object> LoopCloser::objects(std::vector<Object> open) const {
  if (survey_.path.size() == 0) return {};
  std::vector<Object> own = identify(survey_, findings_, std::move(open));
  if (!given_index_ || !located()) return own;
  // What was seen after a break and never found its place would be a phantom in the given map.
  std::erase_if(own, [&](const Object& object) {
    return !findings_.located(
        survey_.path[survey_.path.nearest(Vector3::Zero(), object.first_seen, object.first_seen)].segment);
  });
  Links links;
  for (const Revisit& revisit : findings_.revisits) {
    if (revisit.active && revisit.in_given_map) links.insert(revisit.links.begin(), revisit.links.end());
  }
  return extend_map(survey_.given_map, *given_index_, std::move(own), links);
}

}  // namespace orcvio::places
