#include "odometry/initialization/scale_fusion.h"

#include <gtest/gtest.h>

#include "core/lie.h"
#include "core/testing.h"

namespace orcvio {
namespace {

ScaleEvidence says(double factor, double sigma) { return {std::log(factor), 1 / square(sigma)}; }

TEST(ScaleFusion, ObjectsThatAgreeOverruleASureFilterAndOneDoesNot) {
  const std::vector cars = {says(1.25, 0.08), says(1.4, 0.08), says(1.3, 0.08),  says(1.33, 0.08),
                            says(1.22, 0.08), says(1.3, 0.08), says(1.36, 0.08), says(1.26, 0.08)};
  const ScaleEvidence filter = says(1, 0.025);
  EXPECT_NEAR(std::exp(fuse_scale({.earlier = filter, .objects = cars}).log_factor), 1.3, 0.08);
  EXPECT_NEAR(std::exp(fuse_scale({.earlier = filter, .objects = std::span(cars).first(1)}).log_factor), 1, 0.02);
}

TEST(ScaleFusion, OncomingCarsDoNotPullTheParkedOnesAway) {
  const std::vector cars = {says(1.02, 0.08), says(0.97, 0.08), says(1, 0.08),
                            says(1.03, 0.08), says(2, 0.08),    says(2.1, 0.08)};
  EXPECT_NEAR(fuse_scale({.scene = says(1.5, 1.2), .objects = cars}).log_factor, 0, 0.02);
}

TEST(ScaleFusion, ATieIsReportedAsDoubt) {
  const std::vector cars = {says(1, 0.08), says(1, 0.08), says(1, 0.08), says(2, 0.08), says(2, 0.08), says(2, 0.08)};
  EXPECT_GT(fuse_scale({.scene = says(1.4, 1.2), .objects = cars}).sigma, 0.3);
}

TEST(ScaleFusion, NoNumberOfObjectsBeatsTheirCommonError) {
  const std::vector cars(100, says(1, 0.08));
  EXPECT_NEAR(fuse_scale({.scene = says(1, 1.2), .objects = cars}).sigma, kSizeBiasSigma, 0.005);
}

/// Regresses an accelerometer's readings on a camera's accelerations, which are half their true size. Both are noisy.
ScaleEvidence regress(double true_acceleration) {
  constexpr int kSamples = 4000;
  std::mt19937 random(1);
  const Eigen::VectorXd truth = true_acceleration * testing::random_matrix(kSamples, 1, random);
  const Eigen::VectorXd readings = truth + testing::random_matrix(kSamples, 1, random);
  const Eigen::VectorXd camera = 0.5 * (truth + testing::random_matrix(kSamples, 1, random));
  const double factor = readings.dot(camera) / camera.squaredNorm();
  return inertial_scale(factor, camera.squaredNorm(), (readings - factor * camera).squaredNorm());
}

TEST(InertialScale, IsNotShrunkByTheCamerasNoiseAndSaysNothingWhileCruising) {
  EXPECT_NEAR(std::exp(regress(2).log_factor), 2, 0.05);  // Least squares gives 1.6.
  EXPECT_LT(regress(0).information, 1);
}

TEST(ScaleVotes, CarryOverToAnotherEstimateOfThePath) {
  ScaleVotes votes{{}, {{says(1.5, 0.1), 2, 6}, {says(1.5, 0.1), 20, 30}}};
  std::vector<StampedPose> doubled;
  for (int k = 0; k < 10; ++k) {
    votes.path.push_back({k, make_pose(Matrix3::Identity(), Vector3(k, 0, 0))});
    if (k % 2 == 0) doubled.push_back({k, make_pose(Matrix3::Identity(), Vector3(0, 2 * k, 0))});
  }
  const std::vector<ScaleEvidence> carried = votes_on(votes, doubled);
  ASSERT_EQ(carried.size(), 1U);
  EXPECT_NEAR(std::exp(carried[0].log_factor), 0.75, 1e-12);
}

}  // namespace
}  // namespace orcvio
