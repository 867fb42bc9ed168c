#include "mapping/adjustment/refinement.h"

#include <cmath>
#include <utility>

#include "core/lie.h"
#include "mapping/adjustment/frame_poses.h"
#include "mapping/adjustment/stray_frames.h"
#include "objects/model/constraint.h"

namespace orcvio::mapping {
namespace {

int nearest_keyframe(std::span<const Keyframe> keyframes, Timestamp stamp) {
  const auto after = std::ranges::lower_bound(keyframes.first(keyframes.size() - 1), stamp, {}, &Keyframe::stamp);
  const bool earlier = after != keyframes.begin() && stamp - (after - 1)->stamp < after->stamp - stamp;
  return static_cast<int>(after - keyframes.begin()) - (earlier ? 1 : 0);
}

/// Wherever the run is tied to a given map, it is held where the pose graph has put it.
std::vector<PoseAnchor> anchors_of(const LoopCloser& closer, const RecordedRun& run, const RunSolution& start,
                                   bool objects_only) {
  constexpr double kTurnSigma = 2 * kDegree;
  const PoseGraph& graph = closer.pose_graph();
  std::vector<PoseAnchor> anchors;
  for (const LoopHypothesis& hypothesis : closer.hypotheses()) {
    if (!hypothesis.active || !hypothesis.in_given_map || (objects_only && hypothesis.last_view)) continue;
    for (const auto& [seen, known, known_vertex] : graph.ends(hypothesis.links, true)) {
      const int keyframe = nearest_keyframe(run.map.keyframes, graph.path[seen->vertex].stamp);
      Matrix6 covariance = square(kTurnSigma) * Matrix6::Identity();
      covariance.topLeftCorner<3, 3>() = (seen->mapped.variance() + known.variance()) * Matrix3::Identity();
      anchors.push_back({{start.keyframes[keyframe].world_from_rig, covariance}, keyframe});
    }
  }
  return anchors;
}

void add_stray_frames(const RecordedRun& run, const TrajectoryStore& trajectory, const Correction& correction,
                      std::span<const KeyframeState> before, RefinedRun& refined) {
  std::vector<StampedPose> strays;
  for (const auto& [stamp, pose] : trajectory.poses()) {
    if (find_pose(refined.cameras, stamp) == nullptr)
      strays.push_back({stamp, correction.at(stamp, pose.translation()) * pose});
  }
  strays = place_stray_frames(run, strays, before, refined.solution.keyframes);
  refined.cameras.insert(refined.cameras.end(), strays.begin(), strays.end());
  std::ranges::sort(refined.cameras, {}, &StampedPose::stamp);
}

Correction correction_to(std::span<const StampedPose> cameras, const TrajectoryStore& trajectory, const Path& path) {
  Correction correction;
  for (int i = 0; i < path.size(); ++i) {
    const Pose* from = trajectory.find(path[i].stamp);
    const Pose* to = find_pose(cameras, path[i].stamp);
    if (from == nullptr || to == nullptr) continue;
    double turn = heading_of(change_between(*from, *to));
    if (!correction.knots.empty()) {  // Turns are interpolated, so they must not wrap.
      turn = correction.knots.back().turn + std::remainder(turn - correction.knots.back().turn, 360 * kDegree);
    }
    correction.knots.push_back({path[i].stamp, path[i].segment, from->translation(), to->translation(), turn});
  }
  return correction;
}

}  // namespace

RunSolution corrected_run(const RecordedRun& run, const TrajectoryStore& trajectory, const Correction& correction) {
  return solution_along(run, [&](Timestamp stamp) -> std::optional<Pose> {
    const Pose* pose = trajectory.find(stamp);
    if (pose == nullptr) return std::nullopt;
    return correction.at(stamp, pose->translation()) * *pose;
  });
}

AdjustmentOutcome refine_run(const RecordedRun& run, const TrajectoryStore& trajectory, std::vector<ObjectTrack> tracks,
                             std::span<const PoseAnchor> fixes, const Options& options,
                             const ProgressCallback& on_progress, LoopCloser& closer, RefinedRun& refined) {
  RunSolution solution = corrected_run(run, trajectory, closer.correction());
  const std::vector<KeyframeState> before = solution.keyframes;
  ObjectTerms objects(std::move(tracks), closer.hypotheses(), options.objects.update_filter);
  std::vector<PoseAnchor> anchors = anchors_of(closer, run, solution, !fixes.empty());
  anchors.insert(anchors.end(), fixes.begin(), fixes.end());
  const AdjustmentOutcome outcome = adjust_run(run, anchors, options.filter, on_progress, objects, solution);
  if (outcome != AdjustmentOutcome::kDone) return outcome;
  refined.cameras = frame_poses(run, solution.keyframes, solution.calibration.imu_from_camera.inverse());
  refined.solution = std::move(solution);
  add_stray_frames(run, trajectory, closer.correction(), before, refined);
  closer.adopt(correction_to(refined.cameras, trajectory, closer.pose_graph().path), objects.objects(refined.cameras));
  return outcome;
}

}  // namespace orcvio::mapping
