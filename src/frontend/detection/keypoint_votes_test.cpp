#include "frontend/detection/keypoint_votes.h"

#include <gtest/gtest.h>

namespace orcvio {
namespace {

TEST(KeypointVotes, CovarianceIsTheClaimedVariancePlusTheScatterOfThePasses) {
  std::vector<float> maps(kDropoutPasses * vote_channels(1) * kVoteCells);
  for (int pass = 0; pass < kDropoutPasses; ++pass) {
    const auto channel = [&](int index) { return &maps[(pass * vote_channels(1) + index) * kVoteCells]; };
    std::fill_n(channel(0), kVoteCells, 2);
    std::fill_n(channel(1 + 3), kVoteCells, 4);
    // Only the top right cell, at (0.875, -0.875), has an opinion on the last view.
    const int votes = 1 + kVoteViews + 3 * kVoteSize;
    std::fill_n(channel(votes + 2), 2 * kVoteCells, -30);
    channel(votes)[7] = pass % 2 == 0 ? 0.1F : -0.1F;
    channel(votes + 1)[7] = 0.5F;
    channel(votes + 2)[7] = channel(votes + 3)[7] = std::log(100.0F);
  }
  const KeypointSighting sighting = count_votes(maps, 1);
  EXPECT_NEAR(sighting.log_odds, 4, 1e-5);
  EXPECT_TRUE(sighting.likely[0].pixel.isApprox(Eigen::Vector2d(0.875, -0.375), 1e-5));
  EXPECT_NEAR(sighting.likely[0].covariance(0, 0), 2 * (0.01 + 0.06 / 5), 1e-5);
  EXPECT_NEAR(sighting.likely[0].covariance(1, 1), 2 * 0.01, 1e-5);
  EXPECT_LT(sighting.turned[0].pixel.norm(), 1e-5);
}

}  // namespace
}  // namespace orcvio
