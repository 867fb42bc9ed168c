#pragma once

#include "odometry/initialization/keyframe_states.h"
#include "odometry/initialization/scale_fusion.h"
#include "odometry/msckf/msckf.h"

namespace orcvio {

/// A filter cannot be linearised about a scale that is more doubtful.
constexpr double kWidestScaleSigma = 0.2;

struct BundleSolution {
  KeyframeStates motion;
  double cost = 0;
  double misfit = 0;          ///< The median over the tracks of chi-square per degree of freedom.
  double worst_misfit = 0;    ///< That of the tracks across one interval, where it is largest.
  double share_in_front = 0;  ///< Of the points whose depth the parallax shows.
  ImuNoise imu_noise;         ///< As large as the fit needed.
  FusedScale scale;
  double velocity_sigma = 0;  ///< At the last keyframe, in the direction known least.
  /// Of the last keyframes, the biases and the time offset, as in `FilterSeed`.
  Eigen::MatrixXd covariance;
  Eigen::VectorXd by_log_scale;
  Eigen::MatrixXd by_other_cameras;  ///< How the fit would move with the errors of the cameras after the first.
};

/// The filter's start from a solution: as many of the last keyframes as its window holds, moved by `change`.
FilterSeed make_seed(std::span<const FeatureFrame> keyframes, const BundleSolution& solution, const Pose& change);

}  // namespace orcvio
