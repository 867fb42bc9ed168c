#include "frontend/detection/box_carrier.h"

#include <gtest/gtest.h>

#include "core/time.h"
#include "frontend/detection/test_images.h"

namespace orcvio {
namespace {

/// A thing that comes closer while it crosses a still background.
Box crosser_at(int frame) {
  const double half = 30 * std::pow(1.04, frame);
  return {60 + 12.0 * frame - half, 70 - half, 60 + 12.0 * frame + half, 70 + half};
}

Image crossing(int frame) {
  const Box box = crosser_at(frame);
  return testing::paint(240, 160, 1, [&](int x, int y, int) {
    const Vector2 place = Vector2(x - box.left, y - box.top) / (box.right - box.left);
    const bool inside = place.minCoeff() >= 0 && place.maxCoeff() <= 1;
    return inside ? testing::blotches(500 + 40 * place.x(), 40 * place.y()) : testing::blotches(x, y);
  });
}

Timestamp stamp_of(int frame) { return to_nanoseconds(1 + 0.1 * frame); }

TEST(BoxCarrier, FollowsWhatHasNoCornersEvenIfItsDetectionIsLate) {
  const std::vector<Detection> first = {{"person", 0.8, crosser_at(0)}};
  for (const bool late : {false, true}) {
    BoxCarrier carrier;
    carrier.add_frame(stamp_of(0), crossing(0), {}, late ? std::vector<Detection>() : first);
    for (const int frame : {1, 2}) carrier.add_frame(stamp_of(frame), crossing(frame), {}, {});
    if (late) carrier.add_detections(stamp_of(0), first);
    ASSERT_EQ(carrier.detections().size(), 1U);
    EXPECT_EQ(carrier.detections()[0].label, "person");
    const std::vector<Box> moving = carrier.brought_up_to_date({crosser_at(0), {1, 2, 3, 4}});
    EXPECT_GT(box_overlap(moving[0], crosser_at(2)), 0.9);
    EXPECT_TRUE(same_box(moving[1], {1, 2, 3, 4}));
  }
}

TEST(BoxCarrier, UsesTheTrackedCornersAndOutvotesOneOnTheBackground) {
  const Image blank = testing::paint(240, 160, 1, [](int, int, int) { return 100; });
  BoxCarrier carrier;
  for (int frame = 0; frame <= 11; ++frame) {
    const Box box = crosser_at(std::min(frame, 3));
    std::vector<Feature> corners = {{99, {80, 70}}};
    for (const Vector2& place : {Vector2(0.2, 0.2), {0.8, 0.3}, {0.5, 0.5}, {0.3, 0.7}, {0.7, 0.8}, {0.4, 0.3}})
      corners.push_back({std::ssize(corners), Vector2(box.left, box.top) + (box.right - box.left) * place});
    carrier.add_frame(stamp_of(frame), blank, corners, std::vector<Detection>(frame == 0 ? 1 : 0, {"car", 1, box}));
    if (frame == 3) {
      EXPECT_NEAR(box_overlap(carrier.detections().at(0).box, box), 1, 1e-6);
    }
  }
  EXPECT_TRUE(carrier.detections().empty());  // After a second without a detection.
}

TEST(BoxCarrier, JoinsDetectionsThatHardlyOverlap) {
  ASSERT_LT(box_overlap(crosser_at(0), crosser_at(4)), 0.2);
  BoxCarrier carrier;
  BoxTracker tracker;
  for (int frame = 0; frame <= 4; ++frame) {
    const std::vector<Detection> detections(frame % 4 == 0 ? 1 : 0, {"car", 1, crosser_at(frame)});
    const std::vector<CarriedBox> carried = carrier.add_frame(stamp_of(frame), crossing(frame), {}, detections);
    if (detections.empty()) continue;
    const auto standing = [](std::int64_t, const ClassifiedBox& last) { return last.box; };
    EXPECT_EQ(tracker.update(stamp_of(frame), {{{0, crosser_at(frame)}}}, standing, carried).at(0), 0);
  }
}

}  // namespace
}  // namespace orcvio
