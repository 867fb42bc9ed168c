#pragma once

#include <vector>

#include "core/types.h"

namespace orcvio {

/// What the sightings of one thing outside the filter's state say about the camera's poses, linearised and whitened:
///
///   residual + pose_jacobian * twists + nuisance_jacobian * (the thing's own error) ~ N(0, I).
///
/// The true pose at each stamp is `world_from_camera * exp_se3(twist)`. Priors on the thing are rows like any other.
struct PoseConstraint {
  std::vector<Timestamp> stamps;
  Eigen::VectorXd residual;
  Eigen::MatrixXd pose_jacobian;      ///< Six columns per stamp.
  Eigen::MatrixXd nuisance_jacobian;  ///< May lack full rank, or have no columns.
  /// By the logarithm of how much larger than their classes all objects seem, taken as zero in `residual`. May be
  /// empty.
  Eigen::VectorXd size_bias_jacobian = {};
};

}  // namespace orcvio
