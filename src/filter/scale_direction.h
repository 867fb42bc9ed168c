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

/// Keeps the IMU's noise from passing for evidence of scale.
///
/// The filter learns the scale by comparing the acceleration that the IMU read with the one that the camera saw. Noise
/// is acceleration that the camera did not see, which says that the scene is larger; in a cruising car there is little
/// else. So while cruising, an acceleration that does not stand out from the noise is made to stretch with the scene,
/// and says nothing.
class ScaleGuard {
 public:
  /// Call it after propagating from `before`, and before adding a clone.
  void apply(State& state, const InertialState& before, double accelerometer_noise_density);

 private:
  double power_ = 0;  ///< Of the recent acceleration, in the units of a squared noise density.
};

}  // namespace orcvio
