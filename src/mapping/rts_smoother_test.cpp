#include "mapping/rts_smoother.h"

#include <gtest/gtest.h>

#include "core/time.h"

namespace orcvio::mapping {
namespace {

constexpr int kLast = 20;

/// Of the positions at two whole seconds, if the speed walks at random.
double position_covariance(int a, int b) {
  double sum = 0;
  for (int second = 0; second <= std::min(a, b); ++second) sum += (a - second + 1) * (b - second + 1);
  return 1e-4 * sum;
}

/// What a position of 0 becomes when the last is found to be 1.
double expected_position(int second) { return position_covariance(second, kLast) / position_covariance(kLast, kLast); }

/// The filter believes that it stands at 0 until it takes that one measurement.
void add_chain(RtsSmoother& smoother, int start) {
  for (int first = 0; first + 2 <= kLast; ++first) {
    WindowMarginal marginal;
    for (int i = 0; i < 3; ++i) {
      marginal.poses[i].stamp = to_nanoseconds(start + first + i);
      if (first + 2 == kLast) marginal.poses[i].pose.translation().x() = expected_position(first + i);
      for (int j = 0; j < 3; ++j) marginal.covariance(6 * i, 6 * j) = position_covariance(first + i, first + j);
    }
    smoother.add(marginal);
  }
}

TEST(RtsSmoother, CarriesALateMeasurementBackToTheStartOfItsChain) {
  RtsSmoother smoother;
  add_chain(smoother, 0);
  add_chain(smoother, 100);
  const Pose origin = Pose::Identity();
  const Correction correction = smoother.correction([&](Timestamp /*stamp*/) { return &origin; });
  for (const int start : {0, 100}) {
    for (int second = 0; second + 2 < kLast; ++second) {
      const Pose change = correction.at(to_nanoseconds(start + second), Vector3::Zero());
      EXPECT_NEAR(change.translation().x(), expected_position(second), 1e-5);
    }
  }
}

TEST(RtsSmoother, TakesTheJitterOutOfKeyframesBetweenItsSteps) {
  WindowMarginal marginal;
  for (int i = 0; i < 3; ++i) marginal.poses[i] = {to_nanoseconds(2 * i), Pose(Eigen::Translation3d(2 * i, 0, 0))};
  marginal.between = {{to_nanoseconds(1), {1, 0, 0}}};
  RtsSmoother smoother;
  smoother.add(marginal);
  const Pose recorded(Eigen::Translation3d(1, 0.2, 0));
  const Correction correction = smoother.correction([&](Timestamp /*stamp*/) { return &recorded; });
  // The frame after that keyframe was recorded with the same offset.
  for (const double x : {1.0, 1.5}) {
    const Vector3 position(x, 0.2, 0);
    EXPECT_LT((correction.at(to_nanoseconds(x), position) * position - Vector3(x, 0, 0)).norm(), 1e-9);
  }
}

}  // namespace
}  // namespace orcvio::mapping
