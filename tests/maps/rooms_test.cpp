#include <gtest/gtest.h>

#include "orcvio/estimator.h"
#include "tools/evaluation/object_scores.h"
#include "tools/simulation/simulation.h"

namespace orcvio {
namespace {

bool is_in(const Box& box, const Feature& feature) {
  return feature.pixel.x() > box.left && feature.pixel.x() < box.right && feature.pixel.y() > box.top &&
         feature.pixel.y() < box.bottom;
}

TEST(Lab, HalfHiddenChairsAreMappedFromAFewBoxesASecond) {
  const simulation::Sequence sequence =
      simulation::simulate({.scene = "lab", .duration = 17, .frame_rate = 4, .keypoints = false, .hidden_chairs = 0.5});
  Estimator estimator(sequence.calibration);
  std::vector<StampedPose> truth;
  truth.reserve(sequence.frames.size());
  for (const simulation::SimulatedFrame& next : sequence.frames) {
    estimator.add_posed_frame(next.frame, next.truth.world_from_imu, next.detections);
    truth.push_back({next.truth.stamp, next.truth.world_from_imu});
  }
  EXPECT_FALSE(estimator.features().empty());
  estimator.finish();
  const ObjectScores chairs = score_map(estimator.objects(), truth, sequence.objects, truth).at("chair");
  EXPECT_GE(chairs.counted, 4);
  EXPECT_GE(chairs.iou(), 0.6);
  EXPECT_LE(chairs.claimed, chairs.counted + 1);
}

TEST(Lab, APersonGivesNoFeaturesAndNoObject) {
  const simulation::Sequence sequence = simulation::simulate({.scene = "lab", .duration = 2, .start = 6});
  const Box box{200, 50, 400, 380};
  for (const bool with_person : {false, true}) {
    Estimator estimator(sequence.calibration);
    for (const simulation::SimulatedFrame& next : sequence.frames) {
      for (const ImuSample& sample : next.imu) estimator.add_imu(sample);
      estimator.add_frame(next.frame, {{with_person ? "person" : "pallet", 0.8, box}});
    }
    const auto inside =
        std::ranges::count_if(estimator.features(), [&](const Feature& one) { return is_in(box, one); });
    EXPECT_EQ(inside == 0, with_person);
    estimator.finish();
    EXPECT_TRUE(estimator.objects().empty());
    EXPECT_EQ(estimator.notes().size(), with_person ? 0 : 1);
  }
}

}  // namespace
}  // namespace orcvio
