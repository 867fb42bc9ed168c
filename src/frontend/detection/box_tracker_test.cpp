#include "frontend/detection/box_tracker.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "core/assignment.h"
#include "core/testing.h"
#include "core/time.h"

namespace orcvio {
namespace {

ClassifiedBox square_at(double left, int type = 0) { return {type, {left, 100, left + 50, 150}}; }

/// The tracks of one frame's boxes, at 10 Hz, while the camera's turning shifts the image by `pan`.
std::vector<std::int64_t> tracks_of(BoxTracker& tracker, int frame, const std::vector<ClassifiedBox>& boxes,
                                    double pan = 0) {
  return tracker.update(to_nanoseconds(0.1 * frame), boxes, [&](std::int64_t, const ClassifiedBox& last) {
    return Box{last.box.left + pan, last.box.top, last.box.right + pan, last.box.bottom};
  });
}

using TrackIds = std::vector<std::int64_t>;

TEST(Assignment, GainsAsMuchAsTheBestPermutation) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 20; ++trial) {
    const Eigen::MatrixXd gain = testing::random_matrix(trial % 2 == 0 ? 4 : 5, trial % 3 == 0 ? 3 : 5, random);
    std::array<int, 5> columns = {0, 1, 2, 3, 4};
    double best = 0;
    do {
      double sum = 0;
      for (int i = 0; i < gain.rows(); ++i) sum += columns[i] < gain.cols() ? std::max(gain(i, columns[i]), 0.0) : 0;
      best = std::max(best, sum);
    } while (std::next_permutation(columns.begin(), columns.end()));
    const std::vector<int> chosen = best_assignment(gain);
    double sum = 0;
    for (int i = 0; i < gain.rows(); ++i) sum += chosen[i] < 0 ? 0 : gain(i, chosen[i]);
    EXPECT_NEAR(sum, best, 1e-9);
  }
}

TEST(BoxTracker, KeepsBoxesApartAsTheyCross) {
  BoxTracker tracker;
  for (int frame = 0; frame < 20; ++frame) {
    EXPECT_EQ(tracks_of(tracker, frame, {square_at(12.0 * frame), square_at(230 - 12.0 * frame)}), (TrackIds{0, 1}));
  }
}

TEST(BoxTracker, FollowsATurnThatMovesEachBoxOntoItsNeighbour) {
  BoxTracker tracker;
  tracks_of(tracker, 0, {square_at(0), square_at(100)});
  EXPECT_EQ(tracks_of(tracker, 1, {square_at(100), square_at(200)}, 100), (TrackIds{0, 1}));
}

TEST(BoxTracker, BridgesAShortGapButNotALongOneOrAChangeOfClass) {
  BoxTracker tracker;
  for (int frame = 0; frame < 40; ++frame) {
    const bool seen = frame < 3 || frame == 8;
    const TrackIds ids = tracks_of(tracker, frame, std::vector<ClassifiedBox>(seen ? 1 : 0, square_at(0)));
    EXPECT_EQ(ids, seen ? TrackIds{0} : TrackIds{});
  }
  EXPECT_FALSE(tracker.follows(0));
  EXPECT_EQ(tracks_of(tracker, 40, {square_at(0)}), TrackIds{1});
  EXPECT_EQ(tracks_of(tracker, 41, {square_at(0, 1)}), TrackIds{2});
}

}  // namespace
}  // namespace orcvio
