#pragma once

#include <optional>

#include "core/scale_evidence.h"
#include "odometry/initialization/bundle_solution.h"
#include "odometry/initialization/inertial_factor.h"
#include "odometry/initialization/reprojection_terms.h"

namespace orcvio {

/// What is known of the scale apart from the keyframes' features and the IMU.
struct ScalePriors {
  /// The speed at the first keyframe, as it was known then. A sigma of 0 means that it was not.
  double speed = 0;
  double speed_sigma = 0;
  /// The distance to a typical feature, and the spread of its logarithm. These span a desk and a street.
  double depth = 7;
  double log_depth_sigma = 1.2;
  const ScaleVotes* objects = nullptr;
};

/// A visual-inertial bundle adjustment of a few keyframes: their states, one pair of biases and the time offset.
///
/// It holds the size of the path while it adjusts the rest, since the cost is flat or misleading in that direction
/// whenever the acceleration is small. Between adjustments it asks what the accelerometer says of the size, weighs that
/// against the other sources (scale_fusion.h), and stretches the path. A stereo baseline shows the size directly, and
/// it is then adjusted with the rest.
class BundleAdjustment {
 public:
  /// All the arguments must outlive it.
  BundleAdjustment(const Calibration& calibration, const FilterOptions& options, const TrackNoise& noise,
                   std::span<const FeatureFrame> keyframes, const ImuBuffer& imu,
                   double accelerometer_bias_sigma = InitialPrior().accelerometer_bias);

  [[nodiscard]] std::span<const ReprojectionTerms::Track> tracks() const { return features_.tracks(); }

  /// Whether a stereo baseline gives the scale at most of the keyframes.
  [[nodiscard]] bool has_stereo_scale() const;

  /// A guess that needs only a rough distance: the motion that best fits a scene at the typical depth of `motion`.
  /// `imu_held` holds the biases and the time offset. Driving towards a distant scene, a gyroscope bias can otherwise
  /// pass for sideways motion.
  KeyframeStates fit_flat_scene(KeyframeStates motion, bool imu_held);

  /// The guess has a state for each keyframe. The result begins at the origin, with the guess's heading.
  BundleSolution solve(KeyframeStates guess, const ScalePriors& priors);

 private:
  enum class Hold { kNothing, kImu, kSize };

  [[nodiscard]] int biases_at() const { return 9 * static_cast<int>(keyframes_.size()); }
  [[nodiscard]] std::vector<RigPose> cameras(const KeyframeStates& motion) const;
  void preintegrate(KeyframeStates& motion);
  [[nodiscard]] double cost(const KeyframeStates& motion, double misfit) const;
  void linearise(const KeyframeStates& motion, double misfit);
  void add_features(const KeyframeStates& motion, double misfit);
  void add_inertial_terms(const KeyframeStates& motion);
  void add_priors(const KeyframeStates& motion);
  [[nodiscard]] Eigen::VectorXd gauss_newton_step(const KeyframeStates& motion, Hold hold);
  bool minimise(KeyframeStates& motion, int iterations, Hold hold);
  FusedScale adjust_and_stretch(KeyframeStates& motion, const ScalePriors& priors);
  void adjust_with_stereo(KeyframeStates& motion);
  bool raise_imu_noise(const KeyframeStates& motion);
  [[nodiscard]] ScaleEvidence accelerometer_evidence(const KeyframeStates& motion) const;
  [[nodiscard]] FusedScale weigh_scale(const KeyframeStates& motion, const ScalePriors& priors) const;
  [[nodiscard]] Eigen::MatrixXd sensitivity_to_other_cameras(double misfit);
  void describe_uncertainty(BundleSolution& solution) const;

  const Calibration& calibration_;
  const FilterOptions& options_;
  std::span<const FeatureFrame> keyframes_;
  const ImuBuffer& imu_;
  double accelerometer_bias_sigma_;
  ReprojectionTerms features_;
  ImuNoise imu_noise_;
  std::vector<InertialFactor> factors_;

  // The last linearisation. The parameters are nine for each keyframe, the biases and the time offset.
  Eigen::MatrixXd hessian_;  ///< Its lower triangle; then that of its Cholesky factor.
  Eigen::VectorXd gradient_;
  Eigen::VectorXd by_delay_;    ///< The keyframes' twists per second of time offset.
  Eigen::VectorXd by_stretch_;  ///< How the best fit moves per unit of log scale.
  double stretch_variance_ = 0;
  double free_stretch_ = 0;  ///< The stretch that the step would have, were the size not held.
};

}  // namespace orcvio
