#include "pipeline/trajectory_store.h"

#include <gtest/gtest.h>

namespace orcvio {
namespace {

StampedPose along_x(Timestamp stamp, double x) { return {stamp, Pose(Eigen::Translation3d(x, 0, 0))}; }

TEST(TrajectoryStore, AnUpdateBetweenKeyframesMovesAFrameOnce) {
  // The frame lies 1 m beyond the keyframe, and its update moves both by 0.25 m.
  TrajectoryStore store;
  store.add(along_x(0, 0));
  const std::array window = {along_x(0, 0.25)};
  store.add_after(window[0], along_x(1, 1.25));
  store.revise(window);
  EXPECT_DOUBLE_EQ(store.poses().back().pose.translation().x(), 1.25);
}

}  // namespace
}  // namespace orcvio
