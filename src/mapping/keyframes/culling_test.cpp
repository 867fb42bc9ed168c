#include "mapping/keyframes/culling.h"

#include <gmock/gmock.h>

#include <numeric>

namespace orcvio::mapping {
namespace {

constexpr int kNeeded = 4;
constexpr CullingBudget kSmallBudget{.spare = 2, .per_needed = 2};

/// Keyframe `stamp` sees the points `stamp` and `stamp + 1`, so each track lasts for two keyframes.
void add_culled_by_budget(RecordedRun& run, int stamp, bool redundant, bool after_break = false) {
  run.map.points.resize(stamp + 2);
  run.map.keyframes.push_back({stamp, stamp, {}, {{stamp}, {stamp + 1}}, {}});
  Passage& passage = run.passages.emplace_back();
  passage.redundant = redundant;
  passage.after_break = after_break;
  passage.frames = {{stamp}};
  const int newest = static_cast<int>(run.passages.size()) - 1;
  if (redundant) {
    run.revisits.push_back({newest, 0, 0, Pose::Identity(), 1, std::vector<FoundAgain>(5)});
    run.revisits.push_back({newest, 0, stamp % kNeeded, Pose::Identity(), 1.0 * stamp, std::vector<FoundAgain>(9)});
  }
  cull_keyframe(run, kSmallBudget);
}

RecordedRun stay_in_known_place(int keyframes) {
  RecordedRun run;
  for (int stamp = 0; stamp < keyframes; ++stamp) add_culled_by_budget(run, stamp, stamp >= kNeeded);
  return run;
}

TEST(Culling, StopsTheGrowthInAKnownPlace) {
  EXPECT_TRUE(stay_in_known_place(14).culled.empty());
  const RecordedRun run = stay_in_known_place(100);
  std::vector<Timestamp> stamps(run.map.keyframes.size());
  std::ranges::transform(run.map.keyframes, stamps.begin(), &Keyframe::stamp);
  EXPECT_THAT(stamps, ::testing::ElementsAre(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 97, 98, 99));
  EXPECT_TRUE(run.passages[11].frames.empty());
  EXPECT_FALSE(run.passages[12].frames.empty());

  std::vector<int> unseen(96 - 11);  // Keyframe 10 sees point 11, and keyframe 97 sees point 97.
  std::iota(unseen.begin(), unseen.end(), 12);
  EXPECT_EQ(run.spare_points, unseen);
}

TEST(Culling, KeepsWhereEachKeyframeWasFound) {
  const RecordedRun run = stay_in_known_place(100);
  ASSERT_EQ(run.culled.size(), 86);
  for (const CulledKeyframe& culled : run.culled) EXPECT_EQ(culled.source, culled.stamp % kNeeded);
  ASSERT_EQ(run.revisits.size(), 20);
  for (std::size_t i = 1; i < run.revisits.size(); i += 2)
    EXPECT_EQ(run.map.keyframes[run.revisits[i].keyframe].stamp, run.revisits[i].depth);
}

TEST(Culling, LeavesAMarginAroundNewPlacesAndBreaks) {
  for (const bool broken : {false, true}) {
    RecordedRun run = stay_in_known_place(30);
    add_culled_by_budget(run, 30, broken, broken);
    for (int stamp = 31; stamp < 60; ++stamp) add_culled_by_budget(run, stamp, true);
    EXPECT_GT(run.culled.back().stamp, 50);
    for (const CulledKeyframe& culled : run.culled) EXPECT_GT(std::abs(culled.stamp - 30), kCullingMargin);
  }
}

}  // namespace
}  // namespace orcvio::mapping
