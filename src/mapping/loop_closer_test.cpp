#include "mapping/loop_closer.h"

#include <gtest/gtest.h>

#include <thread>

#include "mapping/test_town.h"

namespace orcvio::mapping {
namespace {

Route block() { return {{0, 0, 0}, {250, 0, 0}, {250, 150, 0}, {0, 150, 0}, {0, 0, 0}}; }

void expect_drift_removed(const Drive& drive) {
  EXPECT_GT((drive.odometry - drive.truth).norm(), 3);
  EXPECT_LT((drive.corrected() - drive.truth).norm(), 1.5);
  EXPECT_EQ(drive.count_loops(false), 1);
  EXPECT_EQ(drive.count_loops(true), 0);
}

TEST(LoopCloser, ClosesALoopAndMapsEachCarOnce) {
  Town town(1);
  Drive drive(town.park(block()), {0, 0, 0});
  drive.follow(block());
  EXPECT_TRUE(drive.closer.loops().empty());
  drive.follow({{120, 0, 0}});
  expect_drift_removed(drive);
  drive.closer.refine();
  EXPECT_EQ(drive.closer.objects({}).size(), town.cars.size());
}

TEST(LoopCloser, ClosesALoopFromTheOppositeDirection) {
  const Route lasso = {{0, 0, 0}, {120, 0, 0}, {320, 100, 0}, {420, 0, 0}, {320, -100, 0}, {120, 0, 0}};
  Town town(2);
  Drive drive(town.park(lasso), {0, 0, 0});
  drive.follow(lasso);
  drive.follow({{0, 0, 0}});
  expect_drift_removed(drive);
}

TEST(LoopCloser, FindsTheSameWhicheverThreadSearches) {
  Town town(1);
  Town twin = town.park(block());
  Drive alone(town, {0, 0, 0});
  Drive helped(twin, {0, 0, 0});
  helped.executor = [](const std::function<void()>& task) { std::thread(task).join(); };
  for (Drive* drive : {&alone, &helped}) {
    drive->follow(block());
    drive->follow({{120, 0, 0}});
  }
  expect_drift_removed(helped);
  EXPECT_EQ(helped.corrected(), alone.corrected());
}

TEST(LoopCloser, ShowsNothingOfASearchUntilItIsSettled) {
  Town town(6);
  LoopCloser closer;
  closer.use_map(town.park({{0, 0, 0}, {150, 0, 0}}).map(Pose::Identity()));
  closer.add_waypoint({});
  closer.add_objects(town.map(upright_change(1, Vector3::Zero(), {30, 0, 0})), {});
  closer.begin_search({})();
  EXPECT_FALSE(closer.located());
  closer.settle();
  EXPECT_TRUE(closer.located());
}

TEST(LoopCloser, FindsNoLoopInAParallelStreet) {
  const Route hairpin = {{0, 0, 0}, {600, 0, 0}, {600, 18, 0}, {0, 18, 0}};
  for (unsigned seed = 0; seed < 3; ++seed) {
    Town town(seed);
    Drive drive(town.park(hairpin), {0, 0, 0});
    drive.follow(hairpin);
    EXPECT_TRUE(drive.closer.loops().empty()) << seed;
  }
}

TEST(LoopCloser, RefusesARowOfIdenticalCars) {
  // It joins the row far from either end, after more drift than one car's length.
  Town town(3);
  Drive drive(town.park({{-200, 0, 0}, {400, 0, 0}}, true), {-200, 0, 0});
  drive.follow({{400, 0, 0}, {400, 400, 0}, {0, 400, 0}, {0, 0, 0}, {200, 0, 0}});
  EXPECT_GT((drive.odometry - drive.truth).norm(), 7);
  EXPECT_TRUE(drive.closer.loops().empty());
}

TEST(LoopCloser, UndoesALoopThatLaterEvidenceContradicts) {
  Town town = town_with_twin_street();
  Drive drive(town, {0, 0, 0});
  drive.follow(route_into_twin_street());
  ASSERT_EQ(drive.count_loops(false), 1);
  EXPECT_GT((drive.corrected() - drive.truth).norm(), 15);

  drive.follow({{130, 0, 0}, {400, 0, 0}});
  EXPECT_TRUE(drive.closer.loops().front().undone);
  EXPECT_EQ(drive.count_loops(false), 1);
  EXPECT_LT((drive.corrected() - drive.truth).norm(), 4);  // The first pass had drifted this far by then.
}

TEST(LoopCloser, JoinsTheOdometryAcrossABreak) {
  Town town(5);
  Drive drive(town.park(block()), {0, 0, 0});
  drive.follow({{250, 0, 0}, {250, 60, 0}, {0, 60, 0}});
  drive.lose_track();
  drive.follow({{0, 0, 0}, {150, 0, 0}});
  expect_drift_removed(drive);
}

TEST(LoopCloser, FindsItselfInAMapWhoseCarsHaveChanged) {
  const Pose map_from_town = upright_change(2.5, Vector3::Zero(), {4e5, 5e6, 30});
  Town town(6);
  std::vector<Object> map = town.park(block()).map(map_from_town);
  // Of every ten cars, one has left, one has arrived and one has made way for a van.
  for (std::size_t i = 0; i + 10 <= map.size(); i += 10) {
    town.cars[i].world_from_object.translation().z() = 1e3;
    map[i + 3].world_from_object.translation().z() = 1e3;
    town.cars[i + 6].size *= 1.3;
  }
  Drive drive(town, {250, 0, 0});
  drive.closer.use_map(map);
  EXPECT_FALSE(drive.closer.located());
  drive.follow({{0, 0, 0}, {0, 150, 0}});
  ASSERT_TRUE(drive.closer.located());
  EXPECT_LT((drive.corrected() - map_from_town * drive.truth).norm(), 0.7);

  // The extended map has each car that is in the two streets now, once.
  const std::vector<Object> extended = drive.closer.objects({});
  for (const Object& car : town.cars) {
    const Vector3 place = position_of(car);
    if ((place.x() > 5 && place.y() > 5) || place.z() > 5) continue;
    const auto there = [&](const Object& object) { return (position_of(object) - map_from_town * place).norm() < 1; };
    ASSERT_EQ(std::ranges::count_if(extended, there), 1) << car.id;
    EXPECT_NEAR(std::ranges::find_if(extended, there)->size.x(), car.size.x(), 0.2) << car.id;
  }
}

TEST(LoopCloser, DoesNotFindItselfInAnotherTown) {
  Town town(7);
  Drive drive(town.park(block()), {0, 0, 0});
  drive.closer.use_map(Town(8).park(block()).map(Pose::Identity()));
  drive.follow(block());
  EXPECT_TRUE(drive.closer.loops().empty());
  EXPECT_EQ(drive.closer.objects({}).size(), town.cars.size());
}

}  // namespace
}  // namespace orcvio::mapping
