#include "mapping/adjustment/stray_frames.h"

#include <algorithm>
#include <cmath>

#include "core/lie.h"
#include "core/time.h"
#include "mapping/keyframes/culling.h"

namespace orcvio::mapping {
namespace {

/// How the adjustment has moved the path at one instant.
struct PathChange {
  Timestamp stamp;
  Pose after_from_before;
  bool culled;
};

std::vector<PathChange> path_changes(const RecordedRun& run, std::span<const StampedPose> strays,
                                     std::span<const KeyframeState> before, std::span<const KeyframeState> after) {
  std::vector<PathChange> changes;
  changes.reserve(before.size() + run.culled.size());
  for (std::size_t k = 0; k < before.size(); ++k)
    changes.push_back(
        {run.map.keyframes[k].stamp, change_between(before[k].world_from_rig, after[k].world_from_rig), false});
  for (const auto& [stamp, source, source_from_rig, depth] : run.culled) {
    const Pose* on_path = find_pose(strays, stamp);
    if (on_path != nullptr && agrees_with_path(before[source].world_from_rig * source_from_rig, *on_path, depth))
      changes.push_back({stamp, change_between(*on_path, after[source].world_from_rig * source_from_rig), true});
  }
  std::ranges::sort(changes, {}, &PathChange::stamp);
  return changes;
}

/// The mean of the pose under the changes around `place`, which may lie between two. It averages out the errors with
/// which places were found, and reaches no further than a culled stretch's margin, beyond which there may be a break.
Pose under_nearby_changes(const Pose& pose, std::span<const PathChange> changes, double place) {
  Pose mean = pose;
  double total = 0;
  for (int i = static_cast<int>(place) + 1 - kCullingMargin; i < place + kCullingMargin; ++i) {
    const double weight = kCullingMargin - std::abs(i - place);
    total += weight;
    mean = interpolate(mean, changes[i].after_from_before * pose, weight / total);
  }
  return mean;
}

Pose placed(const StampedPose& stray, std::span<const PathChange> changes) {
  const auto later = std::ranges::lower_bound(changes, stray.stamp, {}, &PathChange::stamp);
  if (later == changes.begin()) return later->after_from_before * stray.pose;
  const auto earlier = later - 1;
  if (later == changes.end()) return earlier->after_from_before * stray.pose;
  const double share = to_seconds(stray.stamp - earlier->stamp) / to_seconds(later->stamp - earlier->stamp);
  if (!earlier->culled && !later->culled) return (share < 0.5 ? earlier : later)->after_from_before * stray.pose;
  return under_nearby_changes(stray.pose, changes, static_cast<double>(earlier - changes.begin()) + share);
}

}  // namespace

std::vector<StampedPose> place_stray_frames(const RecordedRun& run, std::span<const StampedPose> strays,
                                            std::span<const KeyframeState> before,
                                            std::span<const KeyframeState> after) {
  const std::vector<PathChange> changes = path_changes(run, strays, before, after);
  std::vector<StampedPose> poses;
  poses.reserve(strays.size());
  for (const StampedPose& stray : strays) poses.push_back({stray.stamp, placed(stray, changes)});
  return poses;
}

}  // namespace orcvio::mapping
