#include <gtest/gtest.h>

#include "odometry/msckf/propagation.h"
#include "odometry/msckf/scale_direction.h"
#include "odometry/msckf/slam_features.h"
#include "odometry/msckf/test_state.h"
#include "odometry/msckf/zupt.h"
#include "sensors/lens.h"

namespace orcvio {
namespace {

using testing::example_state;
using testing::largest_difference;

/// Compares the rows that `append` makes with the numerical derivative of their residuals by the whole error.
void expect_true_jacobian(const FilterState& state,
                          const std::function<void(const FilterState&, SparseRows&)>& append) {
  const auto rows_at = [&](const Eigen::VectorXd& error) {
    FilterState moved = state;
    moved.correct(error);
    SparseRows rows;
    append(moved, rows);
    return testing::dense_rows(state, rows);
  };
  const int size = static_cast<int>(state.covariance.rows());
  const Eigen::MatrixXd expected =
      testing::numerical_jacobian(size, [&](const Eigen::VectorXd& error) { return rows_at(error).residual; });
  ASSERT_GT(expected.norm(), 1);
  EXPECT_LT(largest_difference(rows_at(Eigen::VectorXd::Zero(size)).jacobian, expected), 1e-7 * expected.norm());
}

Vector3 slam_feature_position(const FilterState& state) {
  const SlamFeature& slam_feature = state.slam_features.front();
  return state.clones[state.find_clone(slam_feature.anchor)].world_from_camera *
         Vector3(slam_feature.point.direction() / slam_feature.point.inverse_depth());
}

TEST(FilterJacobians, OfASlamFeaturesObservation) {
  expect_true_jacobian(example_state(), [](const FilterState& state, SparseRows& rows) {
    ASSERT_TRUE(append_observation(state, state.slam_features.front(), {300, 200}, 0.5, rows));
  });
}

TEST(FilterJacobians, OfTheZuptAndOfItsTest) {
  FilterState state = example_state();
  state.imu.velocity.setZero();
  state.clones.back().world_from_camera = state.clones[state.clones.size() - 2].world_from_camera;
  expect_true_jacobian(state, append_zupt);
  expect_true_jacobian(state, [](const FilterState& moved, SparseRows& rows) {
    append_zupt_gate(moved, std::array{ImuStep{0.05, {0.01, 0, 0}, {1, 2, 9}}}, rows);
  });
}

TEST(FilterJacobians, OfANewCloneByTheImuTheTimeOffsetAndTheExtrinsics) {
  const FilterState state = example_state();
  const Vector3 rate(0.5, -1, 0.3);
  const Pose camera = state.imu.world_from_imu * state.calibration.imu_from_camera;
  const Eigen::MatrixXd expected = testing::numerical_jacobian(kIntrinsics, [&](const Eigen::VectorXd& head) {
    Eigen::VectorXd error = Eigen::VectorXd::Zero(state.covariance.rows());
    error.head(kIntrinsics) = head;
    FilterState moved = state;
    moved.correct(error);
    advance(moved.imu, {moved.calibration.time_offset, rate});
    return log_se3(camera.inverse() * moved.imu.world_from_imu * moved.calibration.imu_from_camera);
  });
  const Eigen::MatrixXd jacobian = camera_jacobian(state.imu, state.calibration.imu_from_camera, rate, state.pivot);
  EXPECT_LT(largest_difference(local_from_invariant(camera, state.pivot).lazyProduct(jacobian), expected), 1e-7);
}

TEST(FilterJacobians, ChangesOfAnchorAndPivotKeepASlamFeaturesPlaceAndCovariance) {
  const auto covariance_in_world = [](const FilterState& state) {
    const Eigen::MatrixXd jacobian =
        testing::numerical_jacobian(static_cast<int>(state.covariance.rows()), [&](const Eigen::VectorXd& error) {
          FilterState moved = state;
          moved.correct(error);
          return slam_feature_position(moved);
        });
    return testing::times_transposed(testing::times_transposed(jacobian, state.covariance), jacobian);
  };
  const FilterState before = example_state();
  FilterState after = before;
  reanchor_slam_features(after);
  after.move_pivot({5, -3, 1});
  EXPECT_EQ(after.slam_features.front().anchor, after.clones.back().stamp);
  EXPECT_LT((slam_feature_position(after) - slam_feature_position(before)).norm(), 1e-12);
  const Eigen::MatrixXd expected = covariance_in_world(before);
  EXPECT_LT(largest_difference(covariance_in_world(after), expected), 1e-7 * expected.norm());
}

TEST(FilterJacobians, AnObservationIsBlindToTheScaleDirection) {
  const FilterState state = example_state();
  SparseRows rows;
  ASSERT_TRUE(append_observation(state, state.slam_features.front(), {300, 200}, 0.5, rows));
  Eigen::VectorXd direction;
  scale_direction(state, direction);
  ASSERT_GT(direction.norm(), 1);
  EXPECT_LT(testing::dense_rows(state, rows).jacobian.leftCols(direction.size()).lazyProduct(direction).norm(), 1e-9);
}

TEST(Triangulation, FindsThePointThatMadeThePixels) {
  const FilterState state = example_state();
  const Vector3 truth = slam_feature_position(state);
  std::vector<Pose> cameras;
  std::vector<PointView> views;
  for (const Clone& clone : state.clones) {
    const Vector3 seen = clone.world_from_camera.inverse() * truth;
    const Vector2 pixel = project(state.calibration.lens, seen).value_or(Vector2::Zero());
    views.push_back({static_cast<int>(cameras.size()), pixel, seen.normalized()});
    cameras.push_back(clone.world_from_camera);
  }
  Triangulation fit;
  ASSERT_TRUE(triangulate({state.calibration.lens, cameras, state.pivot, 0.5}, views, {}, fit));
  EXPECT_LT((cameras.back() * Vector3(fit.point.direction() / fit.point.inverse_depth()) - truth).norm(), 1e-6);
}

}  // namespace
}  // namespace orcvio
