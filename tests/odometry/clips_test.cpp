#include <gtest/gtest.h>

#include "core/testing.h"
#include "orcvio/estimator.h"
#include "orcvio/recording.h"
#include "orcvio/results.h"
#include "tools/evaluation/trajectory_scores.h"

namespace orcvio {
namespace {

TEST(RealClip, EurocStartsInMotionAndEndsAtRest) {
  const std::filesystem::path folder = testing::data_path("euroc_mh01");
  if (!std::filesystem::exists(folder)) GTEST_SKIP() << folder << " is absent";
  Recording recording(folder);
  Estimator estimator(recording.calibration());
  std::vector<StampedPose> poses;
  while (const std::optional<Step> step = recording.next()) {
    for (const ImuSample& sample : step->imu) estimator.add_imu(sample);
    const Estimate estimate = estimator.add_frame(step->frame);
    if (estimate.has_pose()) poses.push_back({estimate.stamp, estimate.world_from_imu});
  }
  const auto scores = score_trajectory(poses, read_trajectory(folder / "groundtruth.tum")).value_or(TrajectoryScores());
  EXPECT_GE(scores.poses, 584U);
  EXPECT_LT(scores.ate, 0.006);
  EXPECT_GT(estimator.statistics().counts["frames_at_rest"], 150);
  EXPECT_EQ(estimator.warnings(), std::vector<std::string>());
}

}  // namespace
}  // namespace orcvio
