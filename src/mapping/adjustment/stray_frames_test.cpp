#include "mapping/adjustment/stray_frames.h"

#include <gtest/gtest.h>

#include "core/lie.h"

namespace orcvio::mapping {
namespace {

Pose truly_at(Timestamp stamp) { return make_pose(Matrix3::Identity(), {0.01 * static_cast<double>(stamp), 0, 0}); }
/// It drifts sideways, by 20 cm in all.
Pose drifted_at(Timestamp stamp) {
  return Eigen::Translation3d(0, 0.0005 * static_cast<double>(stamp), 0) * truly_at(stamp);
}

TEST(StrayFrames, FollowThePlacesOfCulledKeyframesAndIgnoreAFalseOne) {
  RecordedRun run;
  std::vector<KeyframeState> before, after;
  std::vector<StampedPose> strays;
  for (Timestamp stamp = 0; stamp <= 400; stamp += 10) {
    if (stamp <= 20 || stamp >= 380) {
      run.map.keyframes.emplace_back().stamp = stamp;
      before.emplace_back().world_from_rig = drifted_at(stamp);
      after.emplace_back().world_from_rig = truly_at(stamp);
      continue;
    }
    const double error = stamp == 200 ? 3 : stamp % 20 == 0 ? 0.02 : -0.02;
    run.culled.push_back({stamp, 1, truly_at(10).inverse() * truly_at(stamp) * Eigen::Translation3d(0, 0, error), 5});
  }
  for (Timestamp stamp = 25; stamp < 380; stamp += 5) strays.push_back({stamp, drifted_at(stamp)});

  const std::vector<StampedPose> poses = place_stray_frames(run, strays, before, after);
  ASSERT_EQ(poses.size(), strays.size());
  for (const auto& [stamp, pose] : poses)
    EXPECT_LT((pose.translation() - truly_at(stamp).translation()).norm(), 0.01) << stamp;
}

}  // namespace
}  // namespace orcvio::mapping
