#include "mapping/recent_poses.h"

#include <algorithm>

#include "geometry/lie.h"
#include "objects/constraint.h"

namespace orcvio {

Pose PoseCorrections::at(Timestamp stamp) const {
  const auto [before, after, share] = bracket_stamp(corrections_, stamp);
  if (before == after) return corrections_[before].pose;
  // About the camera rather than the world's origin, which may be far away.
  const Eigen::Translation3d pivot(pivots_[before]);
  return interpolate(corrections_[before].pose * pivot, corrections_[after].pose * pivot, share) * pivot.inverse();
}

void RecentPoses::add(const StampedPose& pose) {
  constexpr std::size_t kMostPoses = 256;
  if (poses_.size() == kMostPoses) poses_.pop_front();
  poses_.push_back(pose);
}

PoseCorrections RecentPoses::revise(std::span<const StampedPose> better) {
  PoseCorrections result;
  for (const StampedPose& pose : better) {
    const auto known = std::ranges::lower_bound(poses_, pose.stamp, {}, &StampedPose::stamp);
    if (known == poses_.end() || known->stamp != pose.stamp) continue;
    // The inverse is a transpose, so rounding errors would grow with every revision unless they were removed.
    const Matrix3 turn = orthonormalised(pose.pose.linear() * known->pose.linear().transpose());
    const Vector3 pivot = known->pose.translation();
    result.corrections_.push_back({pose.stamp, make_pose(turn, pose.pose.translation() - turn * pivot)});
    result.pivots_.push_back(pivot);
  }
  if (result.empty()) return result;
  while (poses_.front().stamp < result.corrections_.front().stamp) poses_.pop_front();
  for (StampedPose& pose : poses_) pose.pose = result.at(pose.stamp) * pose.pose;
  return result;
}

}  // namespace orcvio
