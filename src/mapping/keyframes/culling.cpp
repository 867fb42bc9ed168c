#include "mapping/keyframes/culling.h"

#include <algorithm>

namespace orcvio::mapping {
namespace {

bool ends_in_known_stretch(std::span<const Passage> passages) {
  constexpr std::size_t kStretch = 2 * kCullingMargin + 1;
  return passages.size() >= kStretch && std::ranges::all_of(passages.last(kStretch), [](const Passage& passage) {
           return passage.redundant && !passage.after_break;
         });
}

bool exceeds(std::span<const Passage> passages, const CullingBudget& budget) {
  const auto redundant = std::ranges::count_if(passages, &Passage::redundant);
  return redundant > budget.spare + budget.per_needed * (std::ssize(passages) - redundant);
}

/// A track's keyframes are consecutive, so a point that neither neighbour sees is this one's alone.
void release_points(RecordedRun& run, int keyframe) {
  const std::vector<Keyframe>& keyframes = run.map.keyframes;
  int last = -1;
  for (const Observation& observation : keyframes[keyframe].observations) {
    const int point = observation.point;
    if (point != last && keyframes[keyframe - 1].views_of(point).empty() &&
        keyframes[keyframe + 1].views_of(point).empty())
      run.spare_points.push_back(point);
    last = point;
  }
}

/// Redundant keyframes are the source of no revisit, so only the last few need new numbers.
void keep_best_revisit(RecordedRun& run, int keyframe) {
  const auto first = std::ranges::lower_bound(run.revisits, keyframe, {}, &Revisit::keyframe);
  const auto end = std::ranges::upper_bound(run.revisits, keyframe, {}, &Revisit::keyframe);
  const auto best = std::ranges::max_element(first, end, {}, [](const Revisit& other) { return other.found.size(); });
  if (best != end)
    run.culled.push_back({run.map.keyframes[keyframe].stamp, best->source, best->source_from_rig, best->depth});
  for (auto later = run.revisits.erase(first, end); later != run.revisits.end(); ++later) --later->keyframe;
}

}  // namespace

void cull_keyframe(RecordedRun& run, const CullingBudget& budget) {
  if (!ends_in_known_stretch(run.passages) || !exceeds(run.passages, budget)) return;
  const int keyframe = static_cast<int>(run.passages.size()) - 1 - kCullingMargin;
  release_points(run, keyframe);
  keep_best_revisit(run, keyframe);
  run.map.keyframes.erase(run.map.keyframes.begin() + keyframe);
  Passage& across = *run.passages.erase(run.passages.begin() + keyframe);
  across.inertial.reset();
  across.frames = {};
}

}  // namespace orcvio::mapping
