#pragma once

#include "evaluation/trajectory_scores.h"
#include "orcvio/estimator.h"
#include "simulation/simulation.h"

namespace orcvio {

struct RunSettings {
  Options options = {};
  bool known_start = true;
  bool objects = false;
  bool images = false;  ///< Render and track, instead of taking the simulator's corners.
};

struct RunOutcome {
  std::vector<Estimate> estimates;  ///< Those with a pose.
  TrajectoryScores scores;
  double first_pose_seconds = 0;
  double orientation_nees = 0;  ///< Means over the run. They mean something only after a known start.
  double position_nees = 0;
  Calibration calibration;
  Statistics statistics;
};

/// A sequence whose first state and calibration are as wrong as the filter expects after a known start. With exact
/// ones, an honest covariance would seem too large.
simulation::Sequence simulate_with_errors(simulation::Settings settings);

/// Runs the estimator on a simulated sequence. Throws if it never starts.
RunOutcome run_simulated(const simulation::Sequence& sequence, const RunSettings& settings = {});

/// The farthest that the position strays, during the run's last seconds, from where it was when they began.
double wander(const RunOutcome& outcome, double seconds);

}  // namespace orcvio
