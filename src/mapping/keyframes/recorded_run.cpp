#include "mapping/keyframes/recorded_run.h"

#include "core/lie.h"
#include "mapping/keyframes/track_points.h"
#include "sensors/lens.h"

namespace orcvio::mapping {
namespace {

/// Where tracks drift, their ends lie some pixels from their point, and would mislead whatever takes the map for exact.
void remove_misfits(Keyframe& keyframe, const CameraRig& rig, std::span<const MapPoint> points) {
  constexpr double kFarthestPixels = 2;
  std::vector<Observation> kept;
  std::vector<int> places;
  for (const Observation& observation : keyframe.observations) {
    const Vector3 in_view =
        world_from_view(rig, keyframe.state, observation).inverse() * points[observation.point].position;
    const std::optional<Vector2> pixel = project(rig[observation.camera].lens, in_view);
    const bool fits = pixel && (*pixel - observation.pixel).norm() < kFarthestPixels;
    places.push_back(fits ? static_cast<int>(kept.size()) : -1);
    if (fits) kept.push_back(observation);
  }
  keyframe.observations = std::move(kept);
  for (Look& look : keyframe.looks) look.observation = places[look.observation];
  std::erase_if(keyframe.looks, [](const Look& look) { return look.observation < 0; });
}

}  // namespace

std::vector<KeyframeState> states_along(const RecordedRun& run, std::size_t first, const PoseSource& pose_at) {
  std::vector<KeyframeState> states(run.passages.size() - first);
  Pose change = Pose::Identity();
  for (std::size_t k = run.passages.size(); k-- > first;) {
    const Keyframe& keyframe = run.map.keyframes[k];
    const std::optional<Pose> pose = run.passages[k].before_start ? std::nullopt : pose_at(keyframe.stamp);
    if (pose) change = change_between(keyframe.state.world_from_rig, *pose);
    states[k - first] = keyframe.state.moved(change);
  }
  return states;
}

bool agrees_with_path(const Pose& found, const Pose& on_path, double depth) {
  constexpr double kMostDepthShare = 0.12;
  constexpr double kMostTurn = 6 * kDegree;
  const Pose gap = found.inverse() * on_path;
  return gap.translation().norm() < kMostDepthShare * depth && log_so3(gap.linear()).norm() < kMostTurn;
}

RunSolution solution_along(const RecordedRun& run, const PoseSource& pose_at) {
  RunSolution solution{run.map.calibration, states_along(run, 0, pose_at), run.map.points, {}};
  for (const Revisit& revisit : run.revisits) {
    const Pose found = solution.keyframes[revisit.source].world_from_rig * revisit.source_from_rig;
    if (agrees_with_path(found, solution.keyframes[revisit.keyframe].world_from_rig, revisit.depth))
      solution.revisits.push_back(&revisit);
  }
  const CameraRig rig = camera_rig(solution.calibration);
  const std::vector<std::vector<TrackView>> tracks = tracks_of(run.map);
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    const auto state_of = [&](int keyframe) -> const KeyframeState& { return solution.keyframes[keyframe]; };
    place(triangulate_track(rig, tracks[i], state_of), solution.points[i]);
  }
  return solution;
}

MapData finished_map(const RecordedRun& run, const RunSolution& solution) {
  MapData map{solution.calibration, run.map.keyframes, solution.points, {}};
  for (const Revisit* revisit : solution.revisits) {
    for (const auto& [observation, pixel] : revisit->found) {
      const int point = run.map.keyframes[revisit->source].observations[observation].point;
      insert_observation(map.keyframes[revisit->keyframe], {point, revisit->camera, pixel});
    }
  }
  const CameraRig rig = camera_rig(solution.calibration);
  std::vector<Keyframe> kept;
  for (std::size_t k = 0; k < map.keyframes.size(); ++k) {
    if (run.passages[k].redundant) continue;
    kept.push_back(std::move(map.keyframes[k]));
    kept.back().state = solution.keyframes[k];
    remove_misfits(kept.back(), rig, map.points);
  }
  map.keyframes = std::move(kept);
  prune_points(map);
  return map;
}

}  // namespace orcvio::mapping
