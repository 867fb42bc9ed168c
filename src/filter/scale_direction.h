#pragma once

// Images cannot see the scale, and at constant velocity neither can the IMU. But unlike heading and position, the
// direction of the error that stretches the scene depends on the estimate. After each correction the covariance would
// point along the old one, the next image would seem to measure the difference, and the filter would grow sure of a
// scale that drifts. Carrying the covariance along with the estimate prevents that.

#include "filter/state.h"

namespace orcvio {

/// The error that stretches positions, velocity and landmarks about the pivot by one part in one.
void scale_direction(const State& state, Eigen::VectorXd& direction);

/// Changes the error's variables so that `before`, the direction before a correction, becomes the present one.
void carry_scale_direction(State& state, const Eigen::VectorXd& before);

/// Takes out of a Kalman correction what the images only seemed to say of the scale. Call it with the covariance after
/// the update. `force` is H^T S^-1 r, which the covariance before it turned into `correction`.
///
/// The rows are blind to a stretch of the predicted path, which holds the IMU's noise, and not to one of the true path.
/// As in any regression on noisy inputs, that pushes one way: towards a larger scene. The corrected path is the better
/// guess of the true one, so the work that the force does along its stretch is taken back.
void debias_scale(const State& state, const Eigen::VectorXd& direction, const Eigen::VectorXd& force,
                  Eigen::VectorXd& correction);

/// Takes the whole stretch out of a correction, as if the scale were known.
void hold_scale(const State& state, Eigen::VectorXd& correction);

/// The standard deviation of the logarithm of the scale, at most 1. The window shows it, or in a hover the landmarks.
double relative_scale_sigma(const State& state);

}  // namespace orcvio
