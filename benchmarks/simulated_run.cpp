#include "simulated_run.h"

#include <stdexcept>

#include "geometry/lie.h"
#include "io/results/trajectory_file.h"
#include "startup/starter.h"
#include "support/testing.h"
#include "support/time.h"

namespace orcvio {
namespace {

double normalised_square(const Vector3& error, const Matrix3& covariance) {
  return error.dot(covariance.inverse() * error);
}

void score_outcome(const simulation::Sequence& sequence, RunOutcome& outcome) {
  std::vector<StampedPose> truth, poses;
  truth.reserve(sequence.states.size());
  for (const InertialState& state : sequence.states) truth.push_back({state.stamp, state.world_from_imu});
  const double share = 1.0 / static_cast<double>(outcome.estimates.size());
  for (const Estimate& estimate : outcome.estimates) {
    poses.push_back({estimate.stamp, estimate.world_from_imu});
    const Pose actual = pose_at_stamp(truth, estimate.stamp);
    const Vector3 shift = actual.translation() - estimate.world_from_imu.translation();
    const Vector3 turn = log_so3(actual.linear() * estimate.world_from_imu.linear().transpose());
    outcome.position_nees += share * normalised_square(shift, estimate.covariance.topLeftCorner<3, 3>());
    outcome.orientation_nees += share * normalised_square(turn, estimate.covariance.bottomRightCorner<3, 3>());
  }
  const std::optional<TrajectoryScores> scores = score_trajectory(poses, truth);
  if (!scores) throw std::runtime_error("the estimator never started");
  outcome.scores = *scores;
  outcome.first_pose_seconds = to_seconds(poses.front().stamp - sequence.frames.front().truth.stamp);
}

}  // namespace

simulation::Sequence simulate_with_errors(simulation::Settings settings) {
  const StartPrior& prior = kKnownStartPrior;
  std::mt19937 random(settings.seed);
  const auto error = [&](double sigma) { return Vector3(sigma * testing::random_matrix(3, 1, random)); };
  settings.time_offset = error(prior.time_offset).x();
  simulation::Sequence sequence = simulation::simulate(settings);
  const Vector3 shift = error(prior.extrinsic_shift);
  Pose& mounting = sequence.calibration.imu_from_camera;
  mounting = mounting * make_pose(exp_so3(error(prior.extrinsic_turn)), shift);
  InertialState& first = sequence.frames.front().truth;
  const Matrix3 tilt = exp_so3(error(prior.tilt).cwiseProduct(Vector3(1, 1, 0)));
  first.world_from_imu.linear() = tilt * first.world_from_imu.linear();
  first.velocity = tilt * first.velocity + error(prior.velocity);
  first.gyroscope_bias += error(prior.gyroscope_bias);
  first.accelerometer_bias += error(prior.accelerometer_bias);
  return sequence;
}

RunOutcome run_simulated(const simulation::Sequence& sequence, const RunSettings& settings) {
  Estimator estimator(sequence.calibration, settings.options);
  if (settings.known_start) estimator.start_from(sequence.frames.front().truth);
  RunOutcome outcome;
  const std::vector<Detection> none;
  const auto add = [&](int index, const Image& image) {
    const simulation::SimulatedFrame& next = sequence.frames[index];
    for (const ImuSample& sample : next.imu) estimator.add_imu(sample);
    const Estimate estimate =
        estimator.add_frame({next.frame.stamp, image, next.frame.features}, settings.objects ? next.detections : none);
    if (estimate.has_pose()) outcome.estimates.push_back(estimate);
  };
  if (settings.images) {
    simulation::render_frames(sequence, 1, add);
  } else {
    for (int index = 0; index < std::ssize(sequence.frames); ++index) add(index, {});
  }
  outcome.calibration = estimator.calibration();
  outcome.statistics = estimator.statistics();
  score_outcome(sequence, outcome);
  return outcome;
}

double wander(const RunOutcome& outcome, double seconds) {
  const Timestamp begin = outcome.estimates.back().stamp - to_nanoseconds(seconds);
  const auto first = std::ranges::lower_bound(outcome.estimates, begin, {}, &Estimate::stamp);
  double farthest = 0;
  for (const Estimate& estimate : std::span(first, outcome.estimates.end())) {
    farthest = std::max(farthest, (estimate.world_from_imu.translation() - first->world_from_imu.translation()).norm());
  }
  return farthest;
}

}  // namespace orcvio
