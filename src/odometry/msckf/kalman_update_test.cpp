#include "odometry/msckf/kalman_update.h"

#include <gtest/gtest.h>

#include "odometry/msckf/imu_noise_estimator.h"
#include "odometry/msckf/null_space.h"
#include "odometry/msckf/test_state.h"

namespace orcvio {
namespace {

using Eigen::MatrixXd;
using testing::largest_difference;
using testing::random_matrix;
using testing::times_transposed;

struct TextbookUpdate {
  Eigen::VectorXd error;
  MatrixXd covariance;
  double chi_square = 0;
};

/// The Kalman update one row at a time.
TextbookUpdate textbook_update(const MatrixXd& covariance, const testing::DenseRows& rows) {
  TextbookUpdate result{Eigen::VectorXd::Zero(covariance.rows()), covariance};
  for (int i = 0; i < rows.residual.size(); ++i) {
    const Eigen::VectorXd row = rows.jacobian.row(i);
    const Eigen::VectorXd cross = result.covariance.lazyProduct(row);
    const double variance = row.dot(cross) + 1;
    const double innovation = rows.residual[i] + row.dot(result.error);
    result.error -= cross * innovation / variance;
    result.covariance -= times_transposed(cross, cross) / variance;
    result.chi_square += innovation * innovation / variance;
  }
  return result;
}

TEST(KalmanUpdater, MatchesTheTextbookUpdateAndGate) {
  std::mt19937 random(2);
  FilterState state = testing::example_state();
  // A window that has not moved has no scale, so nothing is added to the textbook's update on account of that.
  for (Clone& clone : state.clones) clone.world_from_camera = state.clones.front().world_from_camera;
  SparseRows rows;
  for (int i = 0; i < 11; ++i) {
    rows.begin(random_matrix(1, 1, random)(0));
    rows.add(i, 10 * random_matrix(4, 1, random));
    rows.add(state.clones[i % 3].index, 10 * random_matrix(6, 1, random));
  }
  const TextbookUpdate expected = textbook_update(state.covariance, testing::dense_rows(state, rows));
  const Vector3 bias = state.imu.gyroscope_bias;
  KalmanUpdater updater;
  EXPECT_NEAR(updater.chi_square(state, rows, 0), expected.chi_square, 1e-9);
  updater.update(state, rows);
  EXPECT_LT(largest_difference(state.imu.gyroscope_bias - bias, expected.error.segment<3>(kGyroscopeBias)), 1e-12);
  EXPECT_LT(largest_difference(state.covariance, expected.covariance), 1e-12);
  EXPECT_LT(largest_difference(state.covariance, state.covariance.transpose()), 1e-15);
}

TEST(NullSpace, EqualsAnUpdateInWhichTheNuisanceIsUnknown) {
  std::mt19937 random(3);
  const FilterState state = testing::example_state();
  PoseConstraint constraint{
      {0, 2}, random_matrix(20, 1, random), random_matrix(20, 12, random), random_matrix(20, 4, random)};
  constraint.nuisance_jacobian.col(3) = constraint.nuisance_jacobian.col(1);
  const ProjectedConstraint projected = eliminate_nuisance(constraint);
  EXPECT_EQ(projected.degrees_of_freedom, 17);
  SparseRows rows;
  append_constraint(state, constraint.stamps, projected, rows);
  const TextbookUpdate actual = textbook_update(state.covariance, testing::dense_rows(state, rows));

  const int size = static_cast<int>(state.covariance.rows());
  MatrixXd covariance = 1e6 * MatrixXd::Identity(size + 4, size + 4);
  covariance.topLeftCorner(size, size) = state.covariance;
  testing::DenseRows joint{constraint.residual, MatrixXd::Zero(20, size + 4)};
  joint.jacobian.rightCols(4) = constraint.nuisance_jacobian;
  for (const int k : {0, 1}) {
    const Clone& clone = state.clones[2 * k];
    joint.jacobian.middleCols(clone.index, 6) =
        times_transposed(constraint.pose_jacobian.middleCols(6 * k, 6),
                         local_from_invariant(clone.world_from_camera, state.pivot).transpose());
  }
  const TextbookUpdate expected = textbook_update(covariance, joint);
  EXPECT_LT(largest_difference(actual.error, expected.error.head(size)), 1e-6);
  EXPECT_LT(largest_difference(actual.covariance, expected.covariance.topLeftCorner(size, size)), 1e-6);
  EXPECT_NEAR(actual.chi_square + projected.unexplained, expected.chi_square, 1e-4);
}

TEST(ImuNoiseEstimator, FindsATooSmallNoiseAndNeverGoesBelowTheDeclaredOne) {
  const ImuNoise declared;
  ImuNoiseEstimator estimator(declared, declared);
  for (int frame = 0; frame < 1000; ++frame) {
    const double assumed = estimator.adapted(declared).gyroscope_noise_density / declared.gyroscope_noise_density;
    estimator.add({square(5 / assumed), 0.1}, 0.05);
  }
  EXPECT_NEAR(estimator.adapted(declared).gyroscope_noise_density / declared.gyroscope_noise_density, 5, 1);
  EXPECT_EQ(estimator.adapted(declared).accelerometer_noise_density, declared.accelerometer_noise_density);
}

}  // namespace
}  // namespace orcvio
