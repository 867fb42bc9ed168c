#include "objects/model/fit.h"

#include <gtest/gtest.h>

#include "core/testing.h"
#include "objects/model/constraint.h"
#include "objects/model/first_guess.h"
#include "objects/model/test_scene.h"

namespace orcvio::testing {
namespace {

const Vector3 kParkingPlace(20, 4, 0.75);

Fit fit_to(const ObjectClass& type, const std::vector<Sighting>& sightings) {
  return search_object(ObjectProblem(type, sightings, kParkingPlace));
}

TEST(FirstGuess, FromKeypointsIsExactAtEveryHeading) {
  const ObjectClass type = car_class();
  for (const double heading : {0.0, 1.0, 3.0, -2.0}) {
    const Instance truth = mean_instance(type, kParkingPlace, heading);
    const Instance guess =
        guess_from_keypoints(type, exact_sightings(type, truth, straight_drive(10))).value_or(Instance());
    EXPECT_LT(largest_difference(guess.world_from_object.matrix(), truth.world_from_object.matrix()), 1e-6);
  }
}

TEST(FirstGuess, FromTheQuadricFindsAnEllipsoidSeenFromAllSides) {
  const ObjectClass type = car_class(2);
  const Instance truth = mean_instance(type, kParkingPlace, 0.7);
  const Instance guess =
      guess_from_quadric(type, exact_sightings(type, truth, orbit(kParkingPlace, 10))).value_or(Instance());
  EXPECT_LT(distance_between(guess.world_from_object, truth.world_from_object), 0.02);
  EXPECT_LT(heading_difference(guess.world_from_object, truth.world_from_object, 180), 1);
}

TEST(FirstGuess, WithoutParallaxFallsBackOnTheHeight) {
  const ObjectClass type = car_class();
  const auto sightings = exact_sightings(type, mean_instance(type, kParkingPlace, 0), straight_drive(5, 0));
  EXPECT_FALSE(guess_from_keypoints(type, sightings));
  EXPECT_FALSE(guess_from_quadric(type, sightings));
  EXPECT_LT((position_from_height(type, sightings) - kParkingPlace).norm(), 3);
}

TEST(Fit, FindsAnUnusualInstanceAndItsDeformation) {
  const ObjectClass type = car_class();
  Instance truth = mean_instance(type, kParkingPlace, 2.5);
  truth.size = {4.4, 1.75, 1.4};
  truth.deformations[3] = {0.2, 0, -0.1};
  const Fit fit = fit_to(type, exact_sightings(type, truth, orbit(kParkingPlace, 16)));
  EXPECT_TRUE(fit.converged);
  EXPECT_LT(distance_between(fit.instance.world_from_object, truth.world_from_object), 0.05);
  EXPECT_LT(heading_difference(fit.instance.world_from_object, truth.world_from_object), 1);
  EXPECT_LT(largest_difference(fit.instance.size, truth.size), 0.1);
  EXPECT_LT((fit.instance.deformations[3] - truth.deformations[3]).norm(), 0.11);
}

TEST(Fit, NeedsOnlyBoxesFromAStraightDrive) {
  const ObjectClass type = car_class();
  for (const double heading : {0.0, 0.6, 90 * kDegree}) {
    const Instance truth = mean_instance(type, kParkingPlace, heading);
    const Fit fit = fit_to(type, exact_sightings(type, truth, straight_drive(18), false));
    EXPECT_LT(distance_between(fit.instance.world_from_object, truth.world_from_object), 0.15);
    EXPECT_LT(heading_difference(fit.instance.world_from_object, truth.world_from_object, 180), 5);
  }
}

TEST(Fit, FollowsTheMajorityOnFrontAndBack) {
  const ObjectClass type = car_class();
  const Instance truth = mean_instance(type, kParkingPlace, 0.3);
  std::vector<Sighting> sightings = exact_sightings(type, truth, straight_drive(12));
  const std::vector<Sighting> mistaken = exact_sightings(type, half_turned(truth), straight_drive(12));
  for (const int i : {0, 4, 7}) sightings[i] = mistaken[i];
  const Fit fit = refine_object(ObjectProblem(type, sightings, kParkingPlace), half_turned(truth), 20);
  EXPECT_LT(heading_difference(fit.instance.world_from_object, truth.world_from_object), 2);
  EXPECT_EQ(fit.outlier_share, 0);
}

TEST(Fit, IsNotShortenedByHiddenEdges) {
  const ObjectClass type = car_class();
  const Instance truth = mean_instance(type, kParkingPlace, 0);
  std::vector<Sighting> sightings;
  for (const StampedPose& camera : straight_drive(12)) {
    Box box = exact_detection(type, truth, camera).value_or(Detection()).box;
    box.left = std::lerp(box.left, box.right, 0.3);
    sightings.push_back(sighting_of({.label = "car", .box = box}, camera));
  }
  const Fit misled = fit_to(type, sightings);
  for (Sighting& sighting : sightings) sighting.edges[kLeft].cover = Cover::kPartial;
  const double error = distance_between(fit_to(type, sightings).instance.world_from_object, truth.world_from_object);
  EXPECT_LT(error, 0.4);
  EXPECT_LT(error, 0.6 * distance_between(misled.instance.world_from_object, truth.world_from_object));
}

TEST(Fit, LearnsLittleFromRepeatsOfOneView) {
  const ObjectClass type = car_class();
  const Instance truth = mean_instance(type, kParkingPlace, 0.3);
  const auto height_variance = [&](int frames) {
    return box_covariance(fit_to(type, exact_sightings(type, truth, straight_drive(frames, 0))))(2, 2);
  };
  EXPECT_GT(height_variance(20), 0.6 * height_variance(2));
}

TEST(Constraint, HasTheNumericalJacobianByThePoses) {
  const ObjectClass type = car_class(2);
  const Instance truth = mean_instance(type, kParkingPlace, 0.3);
  const std::vector<StampedPose> cameras = straight_drive(3, 3);
  const std::vector<StampedPose> window = {cameras[0], cameras[2]};  // The middle sighting moves with both.
  const auto constraint_after = [&](const Eigen::VectorXd& twists) {
    std::vector<Sighting> sightings = exact_sightings(type, truth, cameras);
    const Pose first = window[0].pose * exp_se3(twists.head<6>());
    const Pose last = window[1].pose * exp_se3(twists.tail<6>());
    for (int i = 0; i < 3; ++i) sightings[i].world_from_camera = interpolate(first, last, i / 2.0);
    return make_constraint(ObjectProblem(type, sightings, kParkingPlace), truth, window);
  };
  const auto residual = [&](const Eigen::VectorXd& twists) { return constraint_after(twists).residual; };
  const Eigen::MatrixXd analytic = constraint_after(Eigen::VectorXd::Zero(12)).pose_jacobian;
  // The robust weights are held fixed in the one and not in the other.
  EXPECT_LT(largest_difference(analytic, numerical_jacobian(12, residual)), 0.01 * analytic.cwiseAbs().maxCoeff());
}

TEST(Constraint, TellsTheScaleButNotWhereTheWorldIs) {
  const ObjectClass type = car_class(2);
  std::vector<StampedPose> window = straight_drive(12);
  std::vector<Sighting> sightings = exact_sightings(type, mean_instance(type, kParkingPlace, 0.3), window);
  for (int i = 0; i < 12; ++i) {
    window[i].pose.translation() *= 0.95;
    sightings[i].world_from_camera = window[i].pose;
  }
  const ObjectProblem problem(type, sightings, kParkingPlace);
  const PoseConstraint constraint = make_constraint(problem, search_object(problem).instance, window);
  const ScaleEvidence evidence = scale_evidence(constraint, window);
  EXPECT_NEAR(evidence.log_factor, -std::log(0.95), 0.01);
  EXPECT_GT(1 / std::sqrt(evidence.information), 0.04);  // No better than the class's sizes allow.
  EXPECT_LT(1 / std::sqrt(evidence.information), 0.09);

  // A shift and a turn about z of all the cameras is one that the object can follow.
  const Vector6 motion{1, 2, 3, 0, 0, 0.5};
  Eigen::VectorXd change = Eigen::VectorXd::Zero(constraint.residual.size());
  for (int i = 0; i < 12; ++i) {
    change += constraint.pose_jacobian.middleCols<6>(6 * i) * (adjoint(window[i].pose.inverse()) * motion);
  }
  const Eigen::MatrixXd& nuisance = constraint.nuisance_jacobian;
  const Eigen::MatrixXd information = nuisance.transpose().lazyProduct(nuisance);
  EXPECT_LT((change - nuisance * information.llt().solve(nuisance.transpose() * change)).norm(), 1e-6 * change.norm());
}

}  // namespace
}  // namespace orcvio::testing
