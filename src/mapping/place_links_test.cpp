#include <gtest/gtest.h>

#include "mapping/test_town.h"

namespace orcvio::mapping {
namespace {

Route wide_block() { return {{0, 0, 0}, {400, 0, 0}, {400, 400, 0}, {0, 400, 0}, {0, 0, 0}}; }

/// Drives on a metre at a time, and recognises the start in each of some keyframes, as if it lay `off` from the truth.
void recognise_start(Drive& drive, int keyframes, double evidence, const Vector3& off = Vector3::Zero()) {
  for (int i = 0; i < keyframes; ++i) {
    drive.follow({drive.truth + Vector3::UnitX()});
    const PlaceLink link = drive.link_to_start(drive.truth + off, evidence);
    if (drive.closer.odometry_allows(link)) drive.closer.add_link(link);
  }
}

TEST(PlaceLinks, CloseALoopOnceThreeKeyframesAgree) {
  Town town(1);
  Drive drive(town, {0, 0, 0});
  drive.follow(wide_block());
  recognise_start(drive, 2, 5);
  EXPECT_GT((drive.corrected() - drive.truth).norm(), 3);
  recognise_start(drive, 1, 5);
  EXPECT_LT((drive.corrected() - drive.truth).norm(), 0.3);
  EXPECT_EQ(drive.count_loops(false), 1);
}

TEST(PlaceLinks, CorrectAShortRevisitWithoutListingIt) {
  Town town(1);
  Drive drive(town, {0, 0, 0});
  drive.follow({{15, 0, 0}, {0, 0, 0}});
  const Vector3 off(0, 0.5, 0);
  recognise_start(drive, 3, 5, off);
  EXPECT_GT((drive.corrected() - drive.odometry).dot(off), 0);
  EXPECT_TRUE(drive.closer.loops().empty());
}

TEST(PlaceLinks, AreRefusedBeyondTheDriftOrNearALookalike) {
  Town town(1);
  Drive drive(town, {0, 0, 0});
  drive.follow(wide_block());
  EXPECT_FALSE(drive.closer.odometry_allows(drive.link_to_start({200, 0, 0}, 5)));
  PlaceLink link = drive.link_to_start(drive.truth, 5);
  link.lookalike_distance = 10;
  EXPECT_TRUE(drive.closer.odometry_allows(link));
  EXPECT_FALSE(drive.closer.add_link(link));
}

TEST(PlaceLinks, AreOverturnedByObjects) {
  Town town(1);
  Drive drive(town.park({{0, 0, 0}, {400, 0, 0}}), {0, 0, 0});
  drive.follow(wide_block());
  recognise_start(drive, 3, 2, {0, 15, 0});
  ASSERT_GT((drive.corrected() - drive.truth).norm(), 10);
  drive.follow({{150, 0, 0}});
  EXPECT_TRUE(drive.closer.loops().front().undone);
  EXPECT_LT((drive.corrected() - drive.truth).norm(), 2);
}

TEST(PlaceLinks, VetoALoopOfObjects) {
  Town town = town_with_twin_street();
  Drive drive(town, {0, 0, 0});
  drive.follow(route_into_twin_street());
  ASSERT_GT((drive.corrected() - drive.truth).norm(), 15);
  recognise_start(drive, 8, 15);
  EXPECT_TRUE(drive.closer.loops().front().undone);
  EXPECT_LT((drive.corrected() - drive.truth).norm(), 1);
}

}  // namespace
}  // namespace orcvio::mapping
