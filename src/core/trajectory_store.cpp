#include "core/trajectory_store.h"

#include <cassert>

#include <algorithm>

#include "core/lie.h"
#include "core/time.h"

namespace orcvio {
namespace {

/// How far back a correction is spread. It stays clear of the start of the long window, which anchors each review.
constexpr double kSpreadSeconds = 3;

/// Moves each pose but the last by the share of the last one's correction that it has of the travel.
void spread_correction(std::span<StampedPose> path, const Pose& corrected_last) {
  const auto step_to = [&](std::size_t k) {
    return (path[k].pose.translation() - path[k - 1].pose.translation()).norm();
  };
  double length = 0;
  for (std::size_t k = 1; k < path.size(); ++k) length += step_to(k);
  if (length == 0) return;
  const Vector3 shift = corrected_last.translation() - path.back().pose.translation();
  const Vector3 turn = log_so3(corrected_last.linear() * path.back().pose.linear().transpose());
  double share = 1 - step_to(path.size() - 1) / length;
  for (std::size_t k = path.size() - 2; k > 0; --k) {
    const double earlier_share = share - step_to(k) / length;
    path[k].pose.translation() += share * shift;
    path[k].pose.linear() = exp_so3(share * turn) * path[k].pose.linear();
    share = earlier_share;
  }
}

}  // namespace

void TrajectoryStore::add_after(const StampedPose& keyframe, const StampedPose& camera) {
  const Pose* stored = find(keyframe.stamp);
  add({camera.stamp, stored == nullptr ? camera.pose : *stored * keyframe.pose.inverse() * camera.pose});
}

std::span<const StampedPose> TrajectoryStore::revise(std::span<const StampedPose> keyframes) {
  assert(std::ranges::is_sorted(keyframes, {}, &StampedPose::stamp));
  if (keyframes.empty()) return {};
  const auto first_from = [&](Timestamp stamp) {
    return std::ranges::lower_bound(std::span(poses_).subspan(segment_start_), stamp, {}, &StampedPose::stamp);
  };
  auto keyframe = keyframes.begin();
  const auto first_keyframe = first_from(keyframe->stamp);
  const auto first_changed = first_from(keyframe->stamp - to_nanoseconds(kSpreadSeconds));
  const auto end = std::span(poses_).end();
  if (first_keyframe == end) return {};
  spread_correction({first_changed, first_keyframe + 1}, keyframe->pose);
  Pose correction = Pose::Identity();
  for (auto frame = first_keyframe; frame != end; ++frame) {
    if (keyframe != keyframes.end() && keyframe->stamp == frame->stamp) {
      correction = change_between(frame->pose, keyframe->pose);
      frame->pose = keyframe++->pose;
    } else {
      frame->pose = correction * frame->pose;
    }
  }
  return {first_changed, end};
}

const Pose* TrajectoryStore::find(Timestamp stamp) const { return find_pose(poses_, stamp); }

}  // namespace orcvio
