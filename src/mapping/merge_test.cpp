#include <gtest/gtest.h>

#include "mapping/test_town.h"
#include "orcvio/error.h"
#include "orcvio/maps.h"

namespace orcvio::mapping {
namespace {

Route long_street() { return {{0, 0, 0}, {600, 0, 0}}; }

/// How far a map's frame, as merged, puts the street's middle from where it is.
double merge_error(const std::optional<Pose>& merged_from_map, const Pose& map_from_town) {
  const Vector3 middle(300, 0, 0);
  return merged_from_map ? (*merged_from_map * map_from_town * middle - middle).norm() : 1e9;
}

TEST(MergeMaps, ReachesTheFirstMapThroughALaterOne) {
  const Pose far_end = upright_change(-2, Vector3::Zero(), {70, -900, 5});
  const Pose middle = upright_change(1, Vector3::Zero(), {-30, 10, -2});
  Town town(1);
  town.park(long_street());
  const std::vector<Object> first = town.map(Pose::Identity(), 0, 250);
  const MergedMap merged = merge_maps({first, town.map(far_end, 350, 600), town.map(middle, 130, 470)});
  EXPECT_LT(merge_error(merged.merged_from_map[1], far_end), 0.5);
  EXPECT_LT(merge_error(merged.merged_from_map[2], middle), 0.5);
  ASSERT_EQ(merged.objects.size(), town.cars.size());
  for (std::size_t i = 0; i < first.size(); ++i) {
    EXPECT_EQ(merged.objects[i].id, first[i].id);
    EXPECT_EQ(merged.objects[i].observations, position_of(first[i]).x() < 130 ? 20 : 40);
  }
}

TEST(MergeMaps, LeavesOutMapsThatDoNotOverlap) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    Town town(seed);
    const std::vector<Object> first = town.park(long_street()).map(Pose::Identity(), 0, 300);
    const MergedMap merged = merge_maps({first, town.map(Pose::Identity(), 300, 600), {}});
    EXPECT_FALSE(merged.merged_from_map[1] || merged.merged_from_map[2]) << seed;
    EXPECT_EQ(merged.objects.size(), first.size());
  }
}

TEST(MergeMaps, RefusesRowsOfIdenticalCars) {
  Town town(2);
  town.park(long_street(), true);
  EXPECT_FALSE(
      merge_maps({town.map(Pose::Identity(), 0, 400), town.map(Pose::Identity(), 200, 600)}).merged_from_map[1]);
}

TEST(MergeMaps, RefusesAPlaceThatIsThereTwice) {
  Town town(3);
  std::vector<Object> twice = town.park(long_street()).map(Pose::Identity());
  const std::vector<Object> part = town.map(Pose::Identity(), 200, 400);
  EXPECT_TRUE(merge_maps({twice, part}).merged_from_map[1]);
  for (Object& twin : town.map(upright_change(1, Vector3::Zero(), {0, 2000, 0}))) {
    twin.id += 1000;
    twice.push_back(twin);
  }
  EXPECT_FALSE(merge_maps({twice, part}).merged_from_map[1]);
}

TEST(MergeMaps, SurvivesObjectsInOneSpotAndRejectsImpossibleOnes) {
  std::vector<Object> heap(40);
  for (int i = 0; i < 40; ++i) heap[i].id = i;
  EXPECT_FALSE(merge_maps({heap, heap}).merged_from_map[1]);
  heap[7].world_from_object.translation().x() = std::nan("");
  EXPECT_THROW(merge_maps({heap, heap}), InputError);
  EXPECT_THROW(merge_maps({}), InputError);
}

}  // namespace
}  // namespace orcvio::mapping
