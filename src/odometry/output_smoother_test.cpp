#include "odometry/output_smoother.h"

#include <gtest/gtest.h>

namespace orcvio {
namespace {

TEST(OutputSmoother, HoldsACorrectionBackInTheOpenAndReleasesItOnlyWithTravel) {
  Estimate best;
  best.status = Status::kTracking;
  best.world_from_imu.translation() = Vector3(11, 0, 0);
  OutputSmoother smoother;
  smoother.absorb({1, 0, 0});
  smoother.advance(60, 0, 0.01);
  const Estimate standing = smoother.published(best);
  EXPECT_EQ(standing.world_from_imu.translation(), Vector3(10, 0, 0));
  EXPECT_TRUE((standing.map_from_world * standing.world_from_imu).isApprox(best.world_from_imu));
  EXPECT_EQ(standing.covariance(0, 0), 1);

  smoother.advance(1, 2, 0.01);
  const double released = smoother.published(best).world_from_imu.translation().x() - 10;
  EXPECT_GT(released, 0);
  EXPECT_LT(released, 0.1 * 2);
  smoother.advance(60, 2, 0.01);
  EXPECT_EQ(smoother.published(best).world_from_imu.translation(), Vector3(11, 0, 0));
}

TEST(OutputSmoother, TheMapsPoseLacksNothingThatIsHeldBack) {
  Estimate best;
  best.status = Status::kTracking;
  best.world_from_imu.translation() = Vector3(30, 0, 0);
  OutputSmoother smoother;
  smoother.absorb({1, 0, 0}, {0, 0.1, 0});
  const Estimate published = smoother.published(best);
  EXPECT_FALSE(published.world_from_imu.linear().isIdentity(0.05));
  EXPECT_TRUE((published.map_from_world * published.world_from_imu).isApprox(best.world_from_imu));
}

}  // namespace
}  // namespace orcvio
