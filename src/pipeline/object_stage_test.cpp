#include "pipeline/object_stage.h"

#include <gtest/gtest.h>

#include "core/statistics.h"
#include "orcvio/estimator.h"
#include "tools/simulation/simulation.h"

namespace orcvio {
namespace {

/// The distance from each mapped object to the nearest true one.
std::vector<double> misses_of(const std::vector<Object>& objects, const simulation::Sequence& sequence) {
  std::vector<double> misses;
  for (const Object& object : objects) {
    double& miss = misses.emplace_back(1e9);
    for (const Object& truth : sequence.objects) {
      miss = std::min(miss, (truth.world_from_object.translation() - object.world_from_object.translation()).norm());
    }
  }
  return misses;
}

/// Maps along the true path.
std::vector<Object> map_objects(const simulation::Sequence& sequence, bool stereo) {
  TrajectoryStore trajectory;
  ObjectStage stage(sequence.calibration, {}, trajectory);
  for (const simulation::SimulatedFrame& next : sequence.frames) {
    stage.add_frame(next.frame, next.detections);
    const std::array features = {next.frame.features, next.frame.other_views.at(0).features};
    if (stereo) stage.add_features(make_feature_frame(camera_rig(sequence.calibration), next.frame.stamp, features));
    trajectory.add({next.frame.stamp, next.truth.world_from_imu * sequence.calibration.imu_from_camera});
    stage.advance(false);
  }
  stage.tracker().end_tracks();
  return stage.tracker().take_ended();
}

TEST(ObjectStage, StereoPointsPlaceObjectsThatAreBrieflySeen) {
  std::array<std::vector<double>, 2> misses;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const simulation::Sequence sequence = simulation::simulate(
        {.seed = seed, .duration = 0.7, .start = 1.3 * seed, .rig = "stereo", .features = 600, .lens_error = 0});
    for (const int stereo : {0, 1})
      std::ranges::copy(misses_of(map_objects(sequence, stereo == 1), sequence), std::back_inserter(misses[stereo]));
  }
  EXPECT_GT(misses[1].size(), misses[0].size());
  EXPECT_LT(median(misses[1]), 0.8 * median(misses[0]));
}

TEST(ObjectStage, ADeclaredReadoutTimeServesGivenPoses) {
  simulation::Settings settings{
      .scene = "lab", .duration = 4, .start = 6, .readout_time = 0.1, .noise = false, .features = 0};
  const auto miss = [&] {
    const simulation::Sequence sequence = simulation::simulate(settings);
    Estimator estimator(sequence.calibration);
    for (const simulation::SimulatedFrame& next : sequence.frames) {
      estimator.add_posed_frame(next.frame, next.truth.world_from_imu, next.detections);
    }
    estimator.finish();
    return median(misses_of(estimator.objects(), sequence));
  };
  const double ignored = miss();
  settings.declare_readout = true;
  const double declared = miss();
  EXPECT_NEAR(declared, 0.02, 0.015);
  EXPECT_GT(ignored, 1.5 * declared);
}

}  // namespace
}  // namespace orcvio
