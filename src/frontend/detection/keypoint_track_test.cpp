#include "frontend/detection/keypoint_track.h"

#include <gtest/gtest.h>

#include "frontend/detection/test_images.h"

namespace orcvio {
namespace {

constexpr Box kTrackedBox = {70, 50, 170, 110};

KeypointSighting sighting_at(double shift, double log_odds, bool turned = false) {
  KeypointSighting sighting{.likely = {}, .turned = {}, .log_odds = log_odds};
  const std::vector<Vector2> corners = {{90, 65}, {150, 65}, {150, 95}, {90, 95}};
  for (int i = 0; i < 4; ++i) {
    sighting.likely.push_back({i, corners[i] + Vector2(shift, 0), 4 * Matrix2::Identity()});
    sighting.turned.push_back({i, corners[(i + 2) % 4] + Vector2(shift, 0), 4 * Matrix2::Identity()});
  }
  if (turned) std::swap(sighting.likely, sighting.turned);
  return sighting;
}

KeypointTrack started_track(double log_odds) {
  KeypointTrack track;
  track.predict(cut_crop(testing::ripples(0), kTrackedBox), 0);
  track.update(sighting_at(0, log_odds), false);
  return track;
}

TEST(KeypointTrack, FollowsTheImageAndNotTheBoxsJitter) {
  KeypointTrack track = started_track(5);
  track.predict(cut_crop(testing::ripples(0), {73, 48, 176, 111}), 1);
  EXPECT_LT(track.novelty(240), 0.5);
  track.predict(cut_crop(testing::ripples(20), {86, 51, 187, 112}), 1);
  EXPECT_GT(track.novelty(240), 1);
  for (const Keypoint& truth : sighting_at(20, 0).likely) {
    EXPECT_LT((track.filters()[truth.index].pixel - truth.pixel).norm(), 0.5);
  }
}

TEST(KeypointTrack, HandsOutMeasurementsAndKeepsTheirFusion) {
  KeypointTrack track = started_track(5);
  const std::vector<Keypoint> accepted = track.update(sighting_at(2, 5), false);
  ASSERT_EQ(accepted.size(), 4U);
  EXPECT_EQ(accepted[0].pixel, Vector2(92, 65));
  EXPECT_EQ(accepted[0].covariance(0, 0), 4);
  EXPECT_DOUBLE_EQ(track.filters()[0].pixel.x(), 91);
  EXPECT_DOUBLE_EQ(track.filters()[0].covariance(0, 0), 2);
}

TEST(KeypointTrack, RefusesAnOutlierUntilItPersists) {
  KeypointTrack track = started_track(5);
  KeypointSighting sighting = sighting_at(0, 5);
  sighting.likely[1].pixel.x() += 20;
  for (const std::size_t expected : {3U, 3U, 4U}) EXPECT_EQ(track.update(sighting, false).size(), expected);
}

TEST(KeypointTrack, WaitsUntilFrontAndBackAreDecided) {
  KeypointTrack track = started_track(0.8);
  EXPECT_TRUE(track.update(sighting_at(0, 0.8), false).empty());
  EXPECT_EQ(track.update(sighting_at(0, 0.8), false).size(), 4U);
}

TEST(KeypointTrack, IgnoresOneFlipButYieldsToBetterEvidence) {
  KeypointTrack track = started_track(5);
  EXPECT_TRUE(track.update(sighting_at(0, 4, true), false).empty());
  EXPECT_EQ(track.filters()[0].pixel, Vector2(90, 65));
  EXPECT_EQ(track.update(sighting_at(0, 4, true), false).size(), 4U);
  EXPECT_EQ(track.filters()[0].pixel, Vector2(150, 95));
}

TEST(KeypointTrack, ASymmetricObjectHasNoFrontToDecide) {
  KeypointTrack track;
  track.predict(cut_crop(testing::ripples(0), kTrackedBox), 0);
  EXPECT_EQ(track.update(sighting_at(0, 0), true).size(), 4U);
}

}  // namespace
}  // namespace orcvio
