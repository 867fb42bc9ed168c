#include "objects/model/residuals.h"

#include <gtest/gtest.h>

#include "core/testing.h"
#include "objects/model/problem.h"
#include "objects/model/test_scene.h"

namespace orcvio::testing {
namespace {

/// A sighting, and an instance that differs from the one seen in every parameter.
class Jacobians : public ::testing::TestWithParam<double> {
 protected:
  Jacobians() {
    std::mt19937 random(1);
    instance.stamp = to_nanoseconds(1.4);
    instance = stepped(instance, 0.05 * random_matrix(kCoreSize, 1, random));
    for (Vector3& deformation : instance.deformations) deformation = 0.05 * random_matrix(3, 1, random);
  }

  /// Checks a function of instance and viewpoint against steps in the instance's core and in the camera's pose.
  template <typename Function>
  void expect_numerical_agreement(const Function& residual) const {
    const Viewpoint viewpoint(instance, sighting);
    const Eigen::MatrixXd analytic = residual(instance, viewpoint).by_core;
    const auto by_core = [&](const Eigen::VectorXd& step) -> Eigen::VectorXd {
      const Instance moved = stepped(instance, step);
      return residual(moved, Viewpoint(moved, sighting)).value;
    };
    const auto by_camera = [&](const Eigen::VectorXd& twist) -> Eigen::VectorXd {
      Sighting moved = sighting;
      moved.world_from_camera = sighting.world_from_camera * exp_se3(twist);
      return residual(instance, Viewpoint(instance, moved)).value;
    };
    EXPECT_LT(largest_difference(analytic, numerical_jacobian(kCoreSize, by_core)), 1e-5);
    EXPECT_LT(largest_difference(analytic.leftCols(6) * viewpoint.twist_by_camera(), numerical_jacobian(6, by_camera)),
              1e-5);
  }

  ObjectClass type = car_class(GetParam());
  Instance instance = mean_instance(type, {14, 3, 0.75}, 0.6);
  Sighting sighting = exact_sightings(type, instance, straight_drive(1)).at(0);
};

INSTANTIATE_TEST_SUITE_P(Outlines, Jacobians, ::testing::Values(1.0, 1.3, 2.0));

TEST_P(Jacobians, OfEdges) {
  for (int side = 0; side < 4; ++side) {
    expect_numerical_agreement([&](const Instance& at, const Viewpoint& viewpoint) {
      return bounding_box_residual(type, at, viewpoint, sighting.edges[side], side);
    });
  }
}

TEST_P(Jacobians, OfKeypoints) {
  const KeypointRay& keypoint = sighting.keypoints.at(2);
  const Viewpoint viewpoint(instance, sighting);
  for (const bool half_turn : {false, true}) {
    const auto residual = [&](const Instance& at, const Viewpoint& from) {
      return keypoint_residual(type, at, from, keypoint, half_turn);
    };
    expect_numerical_agreement(residual);
    const auto by_deformation = [&](const Eigen::VectorXd& step) -> Eigen::VectorXd {
      Instance deformed = instance;
      deformed.deformations[keypoint.index] += step;
      return residual(deformed, viewpoint).value;
    };
    const KeypointResidual here = residual(instance, viewpoint);
    EXPECT_LT(largest_difference(here.by_deformation, numerical_jacobian(3, by_deformation)), 1e-5);
    EXPECT_NEAR(keypoint_misfit(type, instance, viewpoint, keypoint, half_turn), here.value.squaredNorm(), 1e-6);
  }
}

TEST_P(Jacobians, OfSizeAndLean) {
  const auto size = [&](const Eigen::VectorXd& step) -> Eigen::VectorXd {
    return size_residual(type, stepped(instance, step)).value;
  };
  const auto lean = [&](const Eigen::VectorXd& step) -> Eigen::VectorXd {
    return upright_residual(type, stepped(instance, step)).value;
  };
  EXPECT_LT(largest_difference(size_residual(type, instance).by_core, numerical_jacobian(kCoreSize, size)), 1e-6);
  EXPECT_LT(largest_difference(upright_residual(type, instance).by_core, numerical_jacobian(kCoreSize, lean)), 1e-6);
}

TEST_P(Jacobians, OfTheWholeRobustCost) {
  const std::vector<Sighting> sightings =
      exact_sightings(type, mean_instance(type, {14, 3, 0.75}, 0.6), straight_drive(10));
  for (const bool moving : {false, true}) {
    const ObjectProblem problem(type, sightings, {14, 3, 0.75}, {moving, Vector3(10, 0, 0), 0.55});
    Linearisation result;
    problem.linearise(instance, result);
    CoreVector gradient = CoreVector::Zero();
    for (const Term& term : result.terms) gradient += 2 * term.by_core.transpose() * term.value;
    const auto cost = [&](const Eigen::VectorXd& step) {
      problem.linearise(stepped(instance, step), result);
      return Eigen::VectorXd::Constant(1, result.cost).eval();
    };
    EXPECT_LT(largest_difference(gradient.transpose(), numerical_jacobian(kCoreSize, cost)), 1e-4 * gradient.norm());
  }
}

TEST(Support, ReachesAsFarAsTheShapesPoints) {
  const Vector3 direction = Vector3(2, -3, 1).normalized();
  for (const double outline : {1.0, 2.0}) {
    const ObjectClass type = car_class(outline);
    double farthest = 0;
    for (const Vector3& point : surface_points(type, mean_instance(type, Vector3::Zero(), 0))) {
      farthest = std::max(farthest, point.dot(direction));
    }
    EXPECT_NEAR(support(type.size / 2, outline, direction).reach, farthest, 0.005);
  }
}

TEST(BoundingBoxResidual, IsZeroAtTheTruthAndKeepsItsSignBeyondTheEdge) {
  const ObjectClass type = car_class();
  const Instance truth = mean_instance(type, {14, 3, 0.75}, 0.6);
  const Sighting sighting = exact_sightings(type, truth, straight_drive(1)).at(0);
  const auto residual = [&](const Instance& instance, int side) {
    return bounding_box_residual(type, instance, Viewpoint(instance, sighting), sighting.edges[side], side).value[0];
  };
  for (int side = 0; side < 4; ++side) EXPECT_NEAR(residual(truth, side), 0, 0.35);  // The kinks are rounded.
  // Wholly to the left of its box, it touches the left edge from outside.
  EXPECT_GT(residual(mean_instance(type, {14, 6, 0.75}, 0.6), kLeft), 5);
}

TEST(Sighting, MarksEdgesAtTheBorderAndBehindNearerBoxes) {
  const Box box{0, 200, 150, 300};
  Sighting sighting = sighting_of({.label = "car", .box = box}, {});
  EXPECT_EQ(sighting.edges[kLeft].cover, Cover::kImageBorder);
  EXPECT_EQ(sighting.edges[kTop].cover, Cover::kPartial);
  EXPECT_EQ(sighting.edges[kBottom].cover, Cover::kPartial);
  mark_hidden_edges(box, {120, 280, 400, 380}, sighting);  // It hides only a corner.
  EXPECT_EQ(sighting.edges[kRight].cover, Cover::kNone);
  mark_hidden_edges(box, {120, 190, 400, 380}, sighting);
  EXPECT_EQ(sighting.edges[kRight].cover, Cover::kPartial);
}

TEST(Sighting, RefusesEmptyBoxesAndUnusableKeypoints) {
  EXPECT_FALSE(make_sighting(wide_pinhole(), {50, 50, 50, 90}));
  EXPECT_FALSE(make_sighting(wide_pinhole(), {50, 50, std::nan(""), 90}));
  const std::vector<Keypoint> keypoints = {
      {-1, {5, 5}}, {12, {5, 5}}, {0, {5, 5}, Matrix2::Zero()}, {1, {std::nan(""), 5}}, {2, {5, 5}}};
  const std::vector<KeypointRay> rays = make_keypoint_rays(wide_pinhole(), keypoints, 12);
  ASSERT_EQ(rays.size(), 1);
  EXPECT_EQ(rays[0].index, 2);
}

}  // namespace
}  // namespace orcvio::testing
