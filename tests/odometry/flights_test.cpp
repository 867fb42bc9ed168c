// Whole runs on simulated flights. The simulator's truth is the independent answer.

#include <gmock/gmock.h>

#include "core/lie.h"
#include "core/testing.h"
#include "odometry/msckf/msckf.h"
#include "simulated_run.h"

namespace orcvio {
namespace {

using simulation::Sequence;
using simulation::simulate;
using simulation::SimulatedFrame;

void change_imu(Sequence& sequence, const std::function<void(double seconds, ImuSample&)>& change) {
  for (SimulatedFrame& next : sequence.frames) {
    for (ImuSample& sample : next.imu) change(1e-9 * static_cast<double>(sample.stamp - sequence.imu[0].stamp), sample);
  }
}

double longest_step(const RunOutcome& outcome) {
  double longest = 0;
  for (std::size_t k = 1; k < outcome.estimates.size(); ++k) {
    const Pose step = outcome.estimates[k - 1].world_from_imu.inverse() * outcome.estimates[k].world_from_imu;
    longest = std::max(longest, step.translation().norm());
  }
  return longest;
}

TEST(Odometry, StartsWithinASecondAtRestAndInMotion) {
  for (const double start : {0.0, 6.0, 13.0}) {
    const RunOutcome outcome =
        run_simulated(simulate({.scene = "lab", .duration = 8, .start = start}), {.known_start = false});
    EXPECT_LT(outcome.first_pose_seconds, 1) << start;
    EXPECT_LT(outcome.scores.ate, 0.05) << start;
  }
}

TEST(Odometry, StartsWhileItTurnsOnTheSpot) {
  for (const auto& [start, seed] : {std::pair{20.0, 1U}, {20.5, 3U}}) {
    const Sequence sequence = simulate({.scene = "street", .seed = seed, .duration = 10, .start = start});
    EXPECT_LT(run_simulated(sequence, {.known_start = false}).scores.ate, 0.4) << start;
  }
}

TEST(Odometry, FollowsRenderedFrames) {
  const RunOutcome outcome = run_simulated(simulate({.scene = "lab", .duration = 2, .start = 6}), {.images = true});
  EXPECT_GT(outcome.scores.length, 0.5);
  EXPECT_LT(outcome.scores.first_pose_rmse, 0.015);
}

TEST(Odometry, HoldsStillAfterMotion) {
  for (const char* scene : {"lab", "street"}) {
    EXPECT_LT(wander(run_simulated(simulate({.scene = scene, .duration = 30, .rest = 15})), 15), 0.01) << scene;
  }
}

TEST(Odometry, DoesNotStopWhileItCruises) {
  const RunOutcome outcome = run_simulated(simulate({.scene = "street", .duration = 8, .start = 8}));
  EXPECT_GT(outcome.scores.length, 8);
  EXPECT_EQ(outcome.statistics.counts.at("frames_at_rest"), 0);
}

TEST(Odometry, FindsAnUndeclaredTimeOffset) {
  for (const double offset : {-0.04, 0.04}) {
    const Sequence sequence = simulate({.scene = "lab", .duration = 12, .time_offset = offset});
    EXPECT_NEAR(run_simulated(sequence, {.known_start = false}).calibration.time_offset, offset, 1e-3);
  }
}

TEST(Odometry, TakesTheScaleFromCarsWhenItStartsAtConstantVelocity) {
  const testing::ScratchFolder folder;
  const Sequence sequence = simulate({.path = write_straight_road(folder / "road.txt"), .duration = 10, .start = 10});
  const RunOutcome outcome = run_simulated(sequence, {.known_start = false, .objects = true});
  EXPECT_LT(outcome.first_pose_seconds, 3);
  EXPECT_NEAR(outcome.estimates.back().velocity.norm(), 10, 0.6);
}

/// Cruises past parked cars from a state whose speed is wrong, and which the filter is told to be sure of.
RunOutcome cruise_from_a_wrong_speed(double factor, const Options& options = {}) {
  const testing::ScratchFolder folder;
  Sequence sequence = simulate({.path = write_straight_road(folder / "road.txt"), .duration = 10, .start = 10});
  sequence.frames.front().truth.velocity *= factor;
  return run_simulated(sequence, {.options = options, .objects = true});
}

TEST(Odometry, ParkedCarsOverruleAWrongScaleWithoutAJump) {
  for (const double factor : {0.7, 1.3}) {
    const RunOutcome with = cruise_from_a_wrong_speed(factor);
    EXPECT_NEAR(with.estimates.back().velocity.norm(), 10, 0.5) << factor;
    EXPECT_EQ(with.estimates.back().status, Status::kTracking) << factor;
    EXPECT_LT(longest_step(with), 1.45) << factor;  // A frame's travel is 1 m.
    Options options;
    options.objects.update_filter = false;
    EXPECT_GT(std::abs(cruise_from_a_wrong_speed(factor, options).estimates.back().velocity.norm() - 10), 2) << factor;
  }
}

TEST(Odometry, JumpsWithoutHoldingCorrectionsBackAndStaysWrongWithoutTheReview) {
  EXPECT_GT(longest_step(cruise_from_a_wrong_speed(1.3, {.filter = {.hold_back_corrections = false}})), 2);
  const RunOutcome unreviewed = cruise_from_a_wrong_speed(1.3, {.filter = {.review_scale = false}});
  EXPECT_GT(unreviewed.estimates.back().velocity.norm(), 11);
}

TEST(Odometry, TakesBackThePushTowardsALargerScale) {
  const testing::ScratchFolder folder;
  double plain = 0;
  double debiased = 0;
  constexpr int kRuns = 4;
  for (std::uint64_t seed = 1; seed <= kRuns; ++seed) {
    const Sequence sequence =
        simulate({.path = write_straight_road(folder / "road.txt"), .seed = seed, .duration = 20, .start = 10});
    const auto speed_error = [&](bool debias) {
      const Options options{.filter = {.debias_scale = debias, .review_scale = false}};
      return run_simulated(sequence, {.options = options}).estimates.back().velocity.norm() / 10 - 1;
    };
    plain += speed_error(false) / kRuns;
    debiased += speed_error(true) / kRuns;
  }
  // The runs scatter by 2 %, so a mean of four is good to 1 %. The two errors of one run share nearly all of that.
  EXPECT_GT(plain, 0);
  EXPECT_GT(plain - debiased, 0.02);
  EXPECT_LT(std::abs(debiased), 0.025);
}

TEST(Odometry, SaysThatItDoesNotKnowTheScaleWhileItCruises) {
  const testing::ScratchFolder folder;
  const Sequence sequence = simulate({.path = write_straight_road(folder / "road.txt"), .duration = 8, .start = 10});
  const RunOutcome outcome = run_simulated(sequence, {.known_start = false});
  EXPECT_THAT(outcome.estimates, ::testing::Each(::testing::Field(&Estimate::reason, Reason::kScaleUnknown)));
  EXPECT_GE(share_within_two_sigmas(outcome.scale_errors), 0.9);
  EXPECT_GT(outcome.estimates.back().velocity.norm(), 2);  // An unknown scale does not shrink away.
}

TEST(Odometry, RefinesWrongExtrinsicsAndIntrinsics) {
  Sequence sequence = simulate({.scene = "lab", .duration = 25});
  const Calibration truth = sequence.calibration;
  sequence.calibration.imu_from_camera.linear() *= exp_so3(Vector3(0.3, -0.3, 0.3) * kDegree);
  sequence.calibration.lens.focal_length.array() += 4;
  const Calibration found = run_simulated(sequence, {.options = {.filter = {.estimate_intrinsics = true}}}).calibration;
  EXPECT_LT(log_se3(found.imu_from_camera.inverse() * truth.imu_from_camera).tail<3>().norm(), 0.2 * kDegree);
  EXPECT_NEAR(found.lens.focal_length.x(), sequence.true_lens.focal_length.x(), 1.5);
}

TEST(Odometry, KnowsHowWrongItIs) {
  constexpr int kRuns = 8;
  Vector2 mean = Vector2::Zero();
  for (std::uint64_t seed = 1; seed <= kRuns; ++seed) {
    const RunOutcome outcome = run_simulated(simulate_with_errors({.scene = "street", .seed = seed, .duration = 10}));
    mean += Vector2(outcome.orientation_nees, outcome.position_nees) / kRuns;
  }
  EXPECT_GT(mean.minCoeff(), 1.3);
  EXPECT_LT(mean.maxCoeff(), 5.5);
}

TEST(Odometry, KnowsHowWrongItsScaleIs) {
  std::vector<ScaleError> errors;
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const Sequence sequence = simulate({.scene = "street", .seed = seed, .duration = 15, .start = 5});
    std::ranges::copy(run_simulated(sequence, {.known_start = false}).scale_errors, std::back_inserter(errors));
  }
  EXPECT_GE(share_within_two_sigmas(errors), 0.9);
  EXPECT_LT(errors.back().sigma, 0.03);
}

TEST(Odometry, ASureFilterAtRestIsNotReplacedByAVaguerFit) {
  // So few corners tremble too much to show the rest, and without parallax a fit takes a tilt for an acceleration.
  const Sequence sequence = simulate({.scene = "lab", .duration = 8, .frame_rate = 8, .features = 60});
  const RunOutcome outcome = run_simulated(sequence, {.known_start = false});
  EXPECT_EQ(outcome.statistics.counts.at("starts"), 1);
  EXPECT_LT(outcome.scores.ate, 0.06);
}

TEST(Odometry, CopesWithAnImuFarWorseThanDeclared) {
  Sequence sequence = simulate({.scene = "lab", .duration = 20, .imu_noise = {2e-3, 2e-5, 2e-2, 3e-3}});
  sequence.calibration.imu_noise = {};
  const RunOutcome fixed = run_simulated(sequence, {.options = {.filter = {.adapt_noise = false}}});
  const RunOutcome adapted = run_simulated(sequence);
  EXPECT_LT(adapted.orientation_nees, fixed.orientation_nees / 3);
  EXPECT_LT(adapted.scores.ate, 0.15);
}

TEST(Odometry, StartsAndRunsOnCornersFarNoisierThanDeclared) {
  const Sequence sequence = simulate({.scene = "lab", .duration = 12, .start = 6, .pixel_noise = 1.4});
  const RunOutcome outcome = run_simulated(sequence, {.known_start = false});
  EXPECT_LT(outcome.first_pose_seconds, 5);
  EXPECT_EQ(outcome.statistics.counts.at("starts"), 1);
  EXPECT_LT(outcome.scores.ate, 0.1);
}

TEST(Odometry, RidesOutAKnockThatTheImuMisreads) {
  Sequence sequence = simulate({.scene = "lab", .duration = 12});
  change_imu(sequence, [](double seconds, ImuSample& sample) {
    if (seconds > 8.005 && seconds < 8.035) sample.angular_velocity.x() += 0.3;
  });
  const RunOutcome outcome = run_simulated(sequence);
  EXPECT_EQ(outcome.statistics.counts.at("starts"), 1);
  EXPECT_LT(outcome.scores.ate, 0.03);
}

TEST(Odometry, StopsPublishingWhenItDivergesAndStartsAgain) {
  Sequence sequence = simulate({.scene = "lab", .duration = 16});
  change_imu(sequence, [](double seconds, ImuSample& sample) {
    if (seconds > 6 && seconds < 6.5) sample.angular_velocity += Vector3(2, 2, 0);
  });
  const RunOutcome outcome = run_simulated(sequence);
  EXPECT_EQ(outcome.statistics.counts.at("starts"), 2);
  EXPECT_LT(outcome.estimates.size(), sequence.frames.size() - 4);
  EXPECT_EQ(outcome.estimates.back().status, Status::kTracking);
  EXPECT_NEAR(outcome.estimates.back().velocity.norm(), sequence.frames.back().truth.velocity.norm(), 0.1);
}

TEST(Odometry, GoesOnAfterAStrayStampAndFromWhereItWasAfterGoingBlind) {
  Sequence sequence = simulate({.scene = "street", .duration = 24, .start = 5});
  sequence.frames[30].frame.stamp += 3'600'000'000'000;
  for (SimulatedFrame& next : std::span(sequence.frames).subspan(60, 70)) next.frame.features.clear();
  const RunOutcome outcome = run_simulated(sequence);
  EXPECT_EQ(outcome.statistics.counts.at("starts"), 2);
  EXPECT_LT(longest_step(outcome), 12);  // It flew 20 m blind.
}

Msckf filter_after(const Sequence& sequence, double gauge) {
  ImuBuffer imu;
  for (const ImuSample& sample : sequence.imu) imu.add(sample);
  const auto corners = [&](const SimulatedFrame& next) {
    return make_feature_frame(camera_rig(sequence.calibration), next.frame.stamp, {&next.frame.features, 1});
  };
  FilterSeed start;
  start.keyframes.push_back({corners(sequence.frames.front()), sequence.frames.front().truth});
  start.prior = {.gauge = gauge, .tilt = 0.01, .velocity = 0.02, .gyroscope_bias = 0.001};
  Msckf filter(sequence.calibration, {.adapt_noise = false}, start, imu);
  for (const SimulatedFrame& next : std::span(sequence.frames).subspan(1)) filter.add_frame(corners(next), imu);
  return filter;
}

TEST(Odometry, LearnsNothingOfPositionAndHeading) {
  const Sequence sequence = simulate({.scene = "street", .duration = 15});
  const Estimate sure = filter_after(sequence, 0).estimate();
  const Estimate unsure = filter_after(sequence, 1).estimate();
  // A doubt about the four directions must come through whole, and change nothing else.
  Matrix<6, 4> directions = Matrix<6, 4>::Identity();
  const Vector3 travel = sure.world_from_imu.translation() - sequence.frames.front().truth.world_from_imu.translation();
  directions.col(3) << Vector3::UnitZ().cross(travel), Vector3::UnitZ();
  ASSERT_GT(travel.norm(), 10);
  const Matrix6 expected = directions * directions.transpose();
  EXPECT_LT(testing::largest_difference(unsure.covariance - sure.covariance, expected), 1e-4 * expected.norm());
  EXPECT_NEAR(unsure.covariance(5, 5) - sure.covariance(5, 5), 1, 1e-6);
  EXPECT_LT(testing::largest_difference(unsure.world_from_imu.matrix(), sure.world_from_imu.matrix()), 1e-4);
}

}  // namespace
}  // namespace orcvio
