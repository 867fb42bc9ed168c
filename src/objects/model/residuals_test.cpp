#include "objects/model/residuals.h"

#include <gtest/gtest.h>

#include "core/testing.h"
#include "objects/model/parts.h"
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
    for (Edge& edge : sighting.edges) edge.row = {0.01, 0.1 * random_matrix(3, 1, random)};
    for (KeypointRay& keypoint : sighting.keypoints) keypoint.row = {-0.01, 0.1 * random_matrix(3, 1, random)};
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
    Instance still = instance;  // Only such a one tells the filter about the camera.
    still.velocity.setZero();
    const auto by_camera = [&](const Eigen::VectorXd& twist) -> Eigen::VectorXd {
      Sighting moved = sighting;
      moved.world_from_camera = sighting.world_from_camera * exp_se3(twist);
      return residual(still, Viewpoint(still, moved)).value;
    };
    EXPECT_LT(largest_difference(analytic, numerical_jacobian(kCoreSize, by_core)), 1e-5);
    const Viewpoint from(still, sighting);
    const Eigen::MatrixXd by_twist = residual(still, from).by_core.leftCols(6);
    EXPECT_LT(largest_difference(by_twist * from.twist_by_camera(), numerical_jacobian(6, by_camera)), 1e-5);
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

TEST_P(Jacobians, OfTheDepth) {
  expect_numerical_agreement([&](const Instance& at, const Viewpoint& viewpoint) {
    return depth_residual(type, at, viewpoint, sighting.ray, {12, 0.4});
  });
}

TEST_P(Jacobians, OfPartsThatAreCutOrWhole) {
  type.parts = {{Vector3(-0.5, -0.5, -0.5), Vector3(0.5, 0.5, 0)}, {Vector3(-0.4, -0.4, 0), Vector3(0.1, 0.4, 0.5)}};
  for (const double pitch : {0.0, 0.04}) {
    sighting.edges[kBottom].normal = exp_so3({pitch, 0, 0}) * sighting.edges[kBottom].normal;
    sighting.edges[kBottom].behind = pitch > 0;
    for (int side = 0; side < 4; ++side) {
      expect_numerical_agreement([&](const Instance& at, const Viewpoint& viewpoint) {
        return visible_edge_residual(type, at, viewpoint, sighting, side);
      });
    }
  }
  for (const double metres : {11.0, 14.0}) {
    expect_numerical_agreement([&](const Instance& at, const Viewpoint& viewpoint) {
      return part_point_residual(type, at, viewpoint, {metres, 0.4, metres * sighting.ray});
    });
  }
}

TEST_P(Jacobians, OfALevel) {
  const auto foot = [&](const Eigen::VectorXd& step) -> Eigen::VectorXd {
    return level_residual(stepped(instance, step), -1, {0.1, 0.05}).value;
  };
  EXPECT_LT(largest_difference(level_residual(instance, -1, {0.1, 0.05}).by_core, numerical_jacobian(kCoreSize, foot)),
            1e-6);
}

TEST(SizePrior, HasTheCovarianceOfItsSidesAndTheirSharedScale) {
  ObjectClass type = car_class();
  type.scale_spread = 0.5;
  const Matrix3 whitening =
      size_residual(type, mean_instance(type, Vector3::Zero(), 0)).by_core.middleCols<3>(kLogSizeAt);
  const Matrix3 correlation = Matrix3::Constant(0.3) + 0.7 * Matrix3::Identity();
  const Matrix3 expected =
      type.size_spread.asDiagonal() * correlation * type.size_spread.asDiagonal() + Matrix3::Constant(0.25);
  EXPECT_LT(largest_difference((whitening.transpose() * whitening).inverse(), expected), 1e-9);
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
  std::vector<Sighting> sightings = exact_sightings(type, mean_instance(type, {14, 3, 0.75}, 0.6), straight_drive(10));
  for (const bool moving : {false, true}) {
    if (moving) sightings[3].depth = {9, 0.4};
    type.hidden = moving ? 0 : 0.5;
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

/// Each point of a car is followed to the row in which the moving camera takes it.
TEST(RollingShutter, LeavesNoResidualAtTheTruth) {
  const ObjectClass type = car_class();
  const Instance truth = mean_instance(type, {7, 2, 0.75}, 0.6);
  const StampedPose camera = straight_drive(1).front();
  const Lens lens = wide_pinhole();
  const auto pixel_of = [&](const Vector3& point, const Shutter& shutter) {
    Vector2 pixel = lens.principal_point;
    for (int step = 0; step < 20; ++step) {
      const double delay = shutter.readout_time * (pixel.y() - 249.5) / 499;
      const Pose then = make_pose(exp_so3(delay * shutter.motion.angular_velocity), delay * shutter.motion.velocity);
      pixel = lens.principal_point +
              600 * ((camera.pose * then).inverse() * (truth.world_from_object * point)).hnormalized();
    }
    return pixel;
  };
  const auto misfits = [&](const Shutter& actual, const Shutter& assumed) {
    Eigen::AlignedBox2d area;
    for (const Vector3& point : surface_points(type, truth)) area.extend(pixel_of(point, actual));
    const Box box{area.min().x(), area.min().y(), area.max().x(), area.max().y()};
    Sighting sighting = sighting_of({.label = "car", .box = box}, camera);
    roll_edges(lens, box, assumed, range_from_height(sighting, type.size), sighting);
    const Viewpoint viewpoint(truth, sighting);
    Vector2 worst = Vector2::Zero();  // In pixels, of an edge and of a keypoint.
    for (int side = 0; side < 4; ++side) {
      const Edge& edge = sighting.edges[side];
      worst[0] = std::max(
          worst[0], 600 * edge.sigma * std::abs(bounding_box_residual(type, truth, viewpoint, edge, side).value[0]));
    }
    for (int i = 0; i < std::ssize(type.keypoints); ++i) {
      const std::array seen = {Keypoint{i, pixel_of(type.keypoints[i], actual), Matrix2::Identity()}};
      const KeypointRay ray = make_keypoint_rays(lens, seen, 12, assumed).at(0);
      worst[1] = std::max(worst[1], keypoint_residual(type, truth, viewpoint, ray, false).value.norm());
    }
    return worst;
  };
  for (const Shutter& shutter :
       {Shutter{0.033, {.velocity = {8, 0, 20}}}, Shutter{0.033, {.angular_velocity = {0.8, 1.5, 0.5}}}}) {
    EXPECT_GT(misfits(shutter, {}).minCoeff(), 5);
    EXPECT_LT(misfits(shutter, shutter)[0], 1.2);
    EXPECT_LT(misfits(shutter, shutter)[1], 1e-6);
  }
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
