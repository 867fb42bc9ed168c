#include <gtest/gtest.h>

#include "core/time.h"
#include "frontend/detection/test_images.h"
#include "orcvio/detector.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

/// The number of frames that are due in each of three seconds at 20 Hz, while the view pans by this share a frame.
std::vector<int> due_by_second(DetectionSchedule schedule, double pan, double contrast = 1) {
  std::vector<int> counts(3);
  for (int frame = 0; frame < 60; ++frame) {
    const Image image = testing::paint(
        96, 64, 1, [&](int x, int y, int) { return contrast * testing::blotches(x + 96 * pan * frame, y); });
    counts[frame / 20] += schedule.is_due({to_nanoseconds(0.05 * frame + 0.002 * (frame % 3)), image}) ? 1 : 0;
  }
  return counts;
}

TEST(DetectionSchedule, HurriesAtTheStartAndWhileTheViewSweeps) {
  EXPECT_EQ(due_by_second(DetectionSchedule(), 0.003), (std::vector{10, 3, 3}));
  EXPECT_EQ(due_by_second(DetectionSchedule(), 0, 0), (std::vector{10, 3, 3}));
  EXPECT_EQ(due_by_second(DetectionSchedule(), 0.05), (std::vector{10, 10, 10}));
  EXPECT_EQ(due_by_second(DetectionSchedule(0), 0), (std::vector{20, 20, 20}));
}

TEST(DetectionSchedule, NeedsAnImageAndSurvivesAClockThatIsSetBack) {
  DetectionSchedule schedule;
  EXPECT_FALSE(schedule.is_due({to_nanoseconds(100)}));
  EXPECT_TRUE(schedule.is_due({to_nanoseconds(100), testing::ripples(0)}));
  EXPECT_TRUE(schedule.is_due({0, testing::ripples(0)}));
  EXPECT_THROW(DetectionSchedule(-1), InputError);
}

}  // namespace
}  // namespace orcvio
