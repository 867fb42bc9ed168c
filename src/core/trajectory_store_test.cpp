#include "core/trajectory_store.h"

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

TEST(TrajectoryStore, SpreadsACorrectionOverTheTravelBeforeItButNotAcrossABreak) {
  TrajectoryStore store;
  store.add(along_x(0, -5));
  store.begin_segment();
  const std::array places = {0.0, 1.0, 1.0, 3.0, 4.0, 5.0};
  for (int k = 0; k < std::ssize(places); ++k) store.add(along_x(k + 1, places[k]));
  EXPECT_EQ(store.revise(std::array{along_x(5, 4.4)}).size(), places.size());
  const std::array expected = {-5.0, 0.0, 1.1, 1.1, 3.3, 4.4, 5.4};
  for (std::size_t k = 0; k < expected.size(); ++k) EXPECT_NEAR(store.poses()[k].pose(0, 3), expected[k], 1e-12) << k;
}

}  // namespace
}  // namespace orcvio
