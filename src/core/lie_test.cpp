#include "core/lie.h"

#include <gtest/gtest.h>

#include "core/testing.h"

namespace orcvio {
using testing::largest_difference;

TEST(Lie, SeriesMatchTheirIntegralsAtEveryAngle) {
  const Vector3 axis = Vector3(1, -2, 0.5).normalized();
  for (const double angle : {0.0, 1e-9, 1e-4, 0.49, 0.51, 3.0}) {
    constexpr int kSteps = 1000;
    Matrix3 first = Matrix3::Zero();
    Matrix3 second = Matrix3::Zero();
    for (int i = 0; i < kSteps; ++i) {
      const double s = (i + 0.5) / kSteps;
      const Matrix3 rotation = Eigen::AngleAxisd(s * angle, axis).matrix();
      first += rotation / kSteps;
      second += (1 - s) * rotation / kSteps;
    }
    EXPECT_LT(largest_difference(exp_so3(angle * axis), Eigen::AngleAxisd(angle, axis).matrix()), 1e-14);
    EXPECT_LT(largest_difference(left_jacobian(angle * axis), first), 1e-6);
    EXPECT_LT(largest_difference(second_left_jacobian(angle * axis), second), 1e-6);
  }
}

TEST(Lie, LogUndoesExpAndTheAdjointMovesATwistAcross) {
  const Vector6 twist = (Vector6() << 1, -2, 3, 0.4, 0.9, -1.3).finished();
  const Pose pose = exp_se3(twist.reverse() / 2);
  EXPECT_LT(largest_difference(log_se3(exp_se3(twist)), twist), 1e-12);
  EXPECT_LT(largest_difference((pose * exp_se3(twist)).matrix(), (exp_se3(adjoint(pose) * twist) * pose).matrix()),
            1e-12);
}

}  // namespace orcvio
