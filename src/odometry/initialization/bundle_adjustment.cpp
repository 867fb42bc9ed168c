#include "odometry/initialization/bundle_adjustment.h"

#include "core/dense_kernels.h"
#include "core/lie.h"
#include "core/time.h"
#include "odometry/msckf/propagation.h"

namespace orcvio {
namespace {

constexpr InitialPrior kBundlePrior;
/// Of the mean acceleration over the keyframes, in m/s^2. A steady one cannot be told from a tilt.
constexpr double kMeanAccelerationSigma = 3;
/// An interval of the IMU with this chi-square has half the weight, so that a knock spoils only itself.
constexpr double kInertialKnee = 30;
/// Added to the information on the stretch, so that the normal equations can be solved where nothing shows it.
constexpr double kStretchDamping = 1;
/// The robust scale follows the misfit down to this, so that a poor guess does not make outliers of everything.
constexpr double kLeastMisfit = 0.25;
/// A point without parallax is taken to be about as far as the rest, give or take this many times their inverse depth.
constexpr double kDepthSpread = 3;
constexpr double kLongestDelay = 0.1;
constexpr int kMostRounds = 8;
constexpr int kIterationsPerRound = 4;

KeyframeStates corrected(KeyframeStates motion, const Eigen::VectorXd& error) {
  for (int k = 0; k < std::ssize(motion.states); ++k) {
    InertialState& state = motion.states[k];
    state.velocity += error.segment<3>(9 * k + kVelocity);
    state.world_from_imu.translation() += error.segment<3>(9 * k + kPosition);
    state = moved(make_pose(exp_so3(error.segment<3>(9 * k + kOrientation)), Vector3::Zero()), state);
    state.gyroscope_bias += error.tail<7>().head<3>();
    state.accelerometer_bias += error.tail<4>().head<3>();
  }
  motion.time_offset += std::clamp(error[error.size() - 1], -kLongestDelay, kLongestDelay);
  return motion;
}

/// The place among the parameters of one of the keyframes' twists' values, which have the shift first.
int twist_parameter(int index) { return 9 * (index / 6) + (index % 6 < 3 ? kPosition : kOrientation) + index % 3; }

/// The row that gives how much an error stretches the cameras' positions, by least squares.
Eigen::VectorXd stretch_row(std::span<const RigPose> cameras) {
  const auto position = [&](int k) { return cameras[k].world_from_rig.translation(); };
  const int count = static_cast<int>(cameras.size());
  Vector3 centre = Vector3::Zero();
  for (int k = 0; k < count; ++k) centre += position(k) / count;
  double spread = 1e-12;
  for (int k = 0; k < count; ++k) spread += (position(k) - centre).squaredNorm();
  Eigen::VectorXd row = Eigen::VectorXd::Zero(9 * count + 7);
  for (int k = 0; k < count; ++k) {
    const Vector3 outward = (position(k) - centre) / spread;
    row.segment<3>(9 * k + kPosition) = outward;
    row.segment<3>(9 * k + kOrientation) = position(k).cross(outward);
  }
  return row;
}

/// The residuals of the priors on the biases and the time offset, and one over their sigmas.
struct CalibrationPrior {
  Matrix<7, 1> residual;
  Matrix<7, 1> weight;
};

CalibrationPrior calibration_prior(const KeyframeStates& motion, const Calibration& calibration,
                                   const FilterOptions& options, double accelerometer_bias_sigma) {
  CalibrationPrior prior;
  prior.weight << Vector3::Constant(1 / kBundlePrior.gyroscope_bias), Vector3::Constant(1 / accelerometer_bias_sigma),
      options.estimate_time_offset ? 1 / kBundlePrior.time_offset : 1e9;
  prior.residual << motion.states.front().gyroscope_bias, motion.states.front().accelerometer_bias,
      options.estimate_time_offset ? motion.time_offset - calibration.time_offset : 0;
  prior.residual.array() *= prior.weight.array();
  return prior;
}

/// One over the sigma of the change in velocity from the first keyframe to the last.
double velocity_change_weight(const KeyframeStates& motion) {
  return 1 / (kMeanAccelerationSigma * to_seconds(motion.states.back().stamp - motion.states.front().stamp));
}

/// Solves L L^T x = b, where `factor` holds L.
Eigen::VectorXd solve_factored(const Eigen::Ref<const Eigen::MatrixXd>& factor, Eigen::VectorXd b) {
  const Eigen::Index size = b.size();
  for (Eigen::Index j = 0; j < size; ++j) {
    b[j] /= factor(j, j);
    b.tail(size - j - 1) -= b[j] * factor.col(j).segment(j + 1, size - j - 1);
  }
  for (Eigen::Index j = size - 1; j >= 0; --j) {
    b[j] = (b[j] - factor.col(j).segment(j + 1, size - j - 1).dot(b.tail(size - j - 1))) / factor(j, j);
  }
  return b;
}

}  // namespace

BundleAdjustment::BundleAdjustment(const Calibration& calibration, const FilterOptions& options,
                                   const TrackNoise& noise, std::span<const FeatureFrame> keyframes,
                                   const ImuBuffer& imu, double accelerometer_bias_sigma)
    : calibration_(calibration),
      options_(options),
      keyframes_(keyframes),
      imu_(imu),
      accelerometer_bias_sigma_(accelerometer_bias_sigma),
      features_(camera_rig(calibration), noise, keyframes),
      imu_noise_(calibration.imu_noise) {}

bool BundleAdjustment::has_stereo_scale() const {
  return 2 * std::ranges::count_if(keyframes_, shows_stereo_depth) > std::ssize(keyframes_);
}

std::vector<RigPose> BundleAdjustment::cameras(const KeyframeStates& motion) const {
  std::vector<RigPose> poses;
  poses.reserve(keyframes_.size());
  for (std::size_t k = 0; k < keyframes_.size(); ++k) {
    const Timestamp instant = keyframes_[k].stamp + to_nanoseconds(motion.time_offset);
    poses.push_back(rig_pose(state_at(motion.states[k], instant, imu_), calibration_, imu_));
  }
  return poses;
}

/// Also moves the states to the instants that the time offset now gives, and the first of them to the origin.
void BundleAdjustment::preintegrate(KeyframeStates& motion) {
  factors_.clear();
  Vector3 origin = Vector3::Zero();
  for (std::size_t k = 0; k < keyframes_.size(); ++k) {
    InertialState& state = motion.states[k];
    state = state_at(state, keyframes_[k].stamp + to_nanoseconds(motion.time_offset), imu_);
    if (k == 0) origin = state.world_from_imu.translation();
    state.world_from_imu.translation() -= origin;
    if (k > 0) factors_.emplace_back(motion.states[k - 1], state, imu_, imu_noise_);
  }
}

double BundleAdjustment::cost(const KeyframeStates& motion, double misfit) const {
  double sum = features_.cost(misfit) +
               calibration_prior(motion, calibration_, options_, accelerometer_bias_sigma_).residual.squaredNorm();
  sum +=
      square(velocity_change_weight(motion) * (motion.states.back().velocity - motion.states.front().velocity).norm());
  for (std::size_t k = 0; k < factors_.size(); ++k) {
    const double chi_square = factors_[k].evaluate(motion.states[k], motion.states[k + 1]).residual.squaredNorm();
    sum += kInertialKnee * std::log1p(chi_square / kInertialKnee);
  }
  return sum;
}

void BundleAdjustment::linearise(const KeyframeStates& motion, double misfit) {
  const int padded = whole_tiles(biases_at() + 7);
  hessian_.setZero(padded, padded);
  hessian_.diagonal().tail(padded - biases_at() - 7).setOnes();
  gradient_.setZero(biases_at() + 7);
  add_features(motion, misfit);
  add_inertial_terms(motion);
  add_priors(motion);
}

void BundleAdjustment::add_features(const KeyframeStates& motion, double misfit) {
  const ReducedCameraSystem& information = features_.linearise(misfit);
  // A camera's twist is its keyframe's, plus what the time offset adds.
  by_delay_.resize(information.size());
  for (int k = 0; k < std::ssize(keyframes_); ++k) {
    const InertialState& state = motion.states[k];
    by_delay_.segment<6>(6 * k) =
        camera_jacobian(state, calibration_.imu_from_camera, imu_.angular_velocity(state.stamp), Vector3::Zero())
            .col(kTimeOffset);
  }
  const int delay = biases_at() + 6;
  for (int j = 0; j < information.size(); ++j) {
    for (int i = 0; i < information.size(); ++i)
      hessian_(twist_parameter(i), twist_parameter(j)) = information.matrix()(i, j);
    hessian_(delay, twist_parameter(j)) = information.matrix().col(j).dot(by_delay_);
    hessian_(delay, delay) += hessian_(delay, twist_parameter(j)) * by_delay_[j];
    gradient_[twist_parameter(j)] = information.gradient()[j];
    gradient_[delay] += information.gradient()[j] * by_delay_[j];
  }
}

void BundleAdjustment::add_inertial_terms(const KeyframeStates& motion) {
  for (int k = 0; k < std::ssize(factors_); ++k) {
    const auto [residual, by_keyframes, by_biases] = factors_[k].evaluate(motion.states[k], motion.states[k + 1]);
    const double weight = 1 / (1 + residual.squaredNorm() / kInertialKnee);
    hessian_.block<18, 18>(9 * k, 9 * k) += weight * by_keyframes.transpose().lazyProduct(by_keyframes);
    hessian_.block<6, 18>(biases_at(), 9 * k) += weight * by_biases.transpose().lazyProduct(by_keyframes);
    hessian_.block<6, 6>(biases_at(), biases_at()) += weight * by_biases.transpose().lazyProduct(by_biases);
    gradient_.segment<18>(9 * k) += weight * by_keyframes.transpose().lazyProduct(residual);
    gradient_.segment<6>(biases_at()) += weight * by_biases.transpose().lazyProduct(residual);
  }
}

void BundleAdjustment::add_priors(const KeyframeStates& motion) {
  hessian_.diagonal().segment<3>(kPosition).array() += 1 / square(kBundlePrior.gauge);
  hessian_(kOrientation + 2, kOrientation + 2) += 1 / square(kBundlePrior.gauge);
  const auto [residual, weight] = calibration_prior(motion, calibration_, options_, accelerometer_bias_sigma_);
  hessian_.diagonal().segment<7>(biases_at()) += weight.cwiseAbs2();
  gradient_.tail<7>() += weight.cwiseProduct(residual);

  const double information = square(velocity_change_weight(motion));
  const Vector3 pull = information * (motion.states.back().velocity - motion.states.front().velocity);
  const int last = biases_at() - 9 + kVelocity;
  for (const int at : {kVelocity, last}) hessian_.diagonal().segment<3>(at).array() += information;
  hessian_.block<3, 3>(last, kVelocity).diagonal().array() -= information;
  gradient_.segment<3>(last) += pull;
  gradient_.segment<3>(kVelocity) -= pull;
}

Eigen::VectorXd BundleAdjustment::gauss_newton_step(const KeyframeStates& motion, Hold hold) {
  constexpr double kHeld = 1e12;
  const Eigen::VectorXd stretch = stretch_row(cameras(motion));
  const int size = static_cast<int>(stretch.size());
  if (hold == Hold::kImu) hessian_.diagonal().segment<7>(biases_at()).array() += kHeld;
  if (hold == Hold::kSize)
    hessian_.topLeftCorner(size, size).noalias() += kStretchDamping * stretch * stretch.transpose();
  factor_panel({hessian_.data(), hessian_.rows()}, hessian_.rows(), hessian_.cols(), 0);
  Eigen::VectorXd step = solve_factored(hessian_, -gradient_);
  if (hold != Hold::kSize) return step;

  by_stretch_ = solve_factored(hessian_, stretch);
  stretch_variance_ = stretch.dot(by_stretch_);
  by_stretch_ /= stretch_variance_;
  free_stretch_ = stretch.dot(step);
  return step - free_stretch_ * by_stretch_;
}

/// Ends with the features fitted to `motion`, and with a linearisation there or one step before. Returns whether
/// it has settled.
bool BundleAdjustment::minimise(KeyframeStates& motion, int iterations, Hold hold) {
  constexpr double kSettledCost = 0.3;
  constexpr int kBacktracks = 4;
  features_.fit(cameras(motion));
  for (int iteration = 0; iteration < iterations; ++iteration) {
    const double misfit = std::max(kLeastMisfit, features_.misfit());
    const double before = cost(motion, misfit);
    linearise(motion, misfit);
    Eigen::VectorXd step = gauss_newton_step(motion, hold);
    if (!(-step.dot(gradient_) > kSettledCost * std::max(1.0, misfit))) return true;
    for (int backtracks = 0;; ++backtracks, step *= 0.3) {
      if (backtracks == kBacktracks) {
        features_.fit(cameras(motion));
        return true;
      }
      KeyframeStates next = corrected(motion, step);
      features_.fit(cameras(next));
      if (!(cost(next, misfit) < before)) continue;
      motion = std::move(next);
      break;
    }
  }
  return false;
}

/// The residuals of a fit are smaller than the errors, so their mean square is a lower bound on the noise.
bool BundleAdjustment::raise_imu_noise(const KeyframeStates& motion) {
  constexpr double kGreatestFactor = 30;
  constexpr double kWorthRefitting = 1.3;
  // Of the three degrees of freedom that a sensor has in each interval, about this many are left to it by the fit.
  constexpr double kSpareDegrees = 2;
  if (!options_.adapt_noise) return false;
  Vector2 squares = Vector2::Zero();
  for (std::size_t k = 0; k < factors_.size(); ++k) {
    const Matrix<9, 1> residual = factors_[k].evaluate(motion.states[k], motion.states[k + 1]).residual;
    squares += Vector2(residual.head<3>().squaredNorm(), residual.tail<6>().squaredNorm());
  }
  const Vector2 factors = (squares / (kSpareDegrees * factors_.size())).cwiseSqrt().cwiseMax(1).cwiseMin(3);
  const ImuNoise& declared = calibration_.imu_noise;
  imu_noise_.gyroscope_noise_density =
      std::min(factors[0] * imu_noise_.gyroscope_noise_density, kGreatestFactor * declared.gyroscope_noise_density);
  imu_noise_.accelerometer_noise_density = std::min(factors[1] * imu_noise_.accelerometer_noise_density,
                                                    kGreatestFactor * declared.accelerometer_noise_density);
  return factors.maxCoeff() > kWorthRefitting;
}

ScaleEvidence BundleAdjustment::accelerometer_evidence(const KeyframeStates& motion) const {
  const double information = 1 / stretch_variance_ - kStretchDamping;
  const double stretch = free_stretch_ / (stretch_variance_ * information);
  double chi_square = 0;
  for (int k = 0; k < std::ssize(factors_); ++k) {
    const auto [residual, by_keyframes, by_biases] = factors_[k].evaluate(motion.states[k], motion.states[k + 1]);
    const Matrix<9, 1> stretched = residual + stretch * (by_keyframes.lazyProduct(by_stretch_.segment<18>(9 * k)) +
                                                         by_biases.lazyProduct(by_stretch_.segment<6>(biases_at())));
    chi_square += stretched.tail<6>().squaredNorm() / (1 + residual.squaredNorm() / kInertialKnee);
  }
  return inertial_scale(1 + stretch, information, chi_square);
}

FusedScale BundleAdjustment::weigh_scale(const KeyframeStates& motion, const ScalePriors& priors) const {
  // One keyframe's velocity stands for the scale of them all only so well.
  constexpr double kLocalSpeedShare = 0.015;
  constexpr double kLocalSpeed = 0.02;
  ScaleSources sources;
  sources.inertial = accelerometer_evidence(motion);
  sources.scene = {std::log(priors.depth * motion.typical_inverse_depth), 1 / square(priors.log_depth_sigma)};
  const double speed = motion.states.front().velocity.norm();
  if (priors.speed_sigma > 0 && std::min(speed, priors.speed) > kLocalSpeed) {
    const double variance = (square(priors.speed_sigma) + square(kLocalSpeed)) / square(priors.speed);
    sources.earlier = {std::log(priors.speed / speed), 1 / (variance + square(kLocalSpeedShare))};
  }
  std::vector<StampedPose> path;
  for (const RigPose& camera : cameras(motion)) path.push_back({keyframes_[path.size()].stamp, camera.world_from_rig});
  const std::vector<ScaleEvidence> votes =
      priors.objects ? votes_on(*priors.objects, path) : std::vector<ScaleEvidence>();
  sources.objects = votes;
  return fuse_scale(sources);
}

KeyframeStates BundleAdjustment::fit_flat_scene(KeyframeStates motion, bool imu_held) {
  constexpr int kIterations = 3;
  imu_noise_ = calibration_.imu_noise;
  for (const double spread : {0.01, 0.3}) {
    preintegrate(motion);
    features_.prepare(cameras(motion), motion.typical_inverse_depth, spread, false);
    minimise(motion, kIterations, imu_held ? Hold::kImu : Hold::kNothing);
  }
  return motion;
}

FusedScale BundleAdjustment::adjust_and_stretch(KeyframeStates& motion, const ScalePriors& priors) {
  constexpr double kLargestLogStretch = 0.7;
  constexpr double kSettledSigmas = 0.2;
  for (int round = 1;; ++round) {
    preintegrate(motion);
    features_.prepare(cameras(motion), motion.typical_inverse_depth, kDepthSpread, true);
    minimise(motion, kIterationsPerRound, Hold::kSize);
    motion.typical_inverse_depth = features_.depths().typical_inverse_depth.value_or(motion.typical_inverse_depth);
    FusedScale scale = weigh_scale(motion, priors);
    const bool sized = std::abs(scale.log_factor) < kSettledSigmas * std::min(scale.sigma, 0.3);
    const bool noisier = sized && raise_imu_noise(motion);
    if (round == kMostRounds || !by_stretch_.allFinite() || (sized && !noisier && round > 1)) {
      scale.sigma = std::hypot(scale.sigma, scale.log_factor);
      return scale;
    }
    const double factor = std::exp(std::clamp(scale.log_factor, -kLargestLogStretch, kLargestLogStretch));
    motion = corrected(std::move(motion), (factor - 1) * by_stretch_);
    motion.typical_inverse_depth /= factor;
  }
}

void BundleAdjustment::adjust_with_stereo(KeyframeStates& motion) {
  by_stretch_.setZero(biases_at() + 7);
  stretch_variance_ = 0;
  for (int round = 1; round <= kMostRounds; ++round) {
    preintegrate(motion);
    features_.prepare(cameras(motion), motion.typical_inverse_depth, kDepthSpread, true);
    const bool settled = minimise(motion, kIterationsPerRound, Hold::kNothing);
    motion.typical_inverse_depth = features_.depths().typical_inverse_depth.value_or(motion.typical_inverse_depth);
    if (settled && !raise_imu_noise(motion) && round > 1) return;
  }
}

BundleSolution BundleAdjustment::solve(KeyframeStates guess, const ScalePriors& priors) {
  BundleSolution solution;
  KeyframeStates& motion = solution.motion = std::move(guess);
  imu_noise_ = calibration_.imu_noise;
  if (has_stereo_scale()) {
    adjust_with_stereo(motion);
  } else {
    solution.scale = adjust_and_stretch(motion, priors);
  }
  solution.cost = cost(motion, 1);
  solution.misfit = features_.misfit();
  solution.worst_misfit = features_.worst_interval_misfit();
  solution.share_in_front = features_.depths().share_in_front;
  solution.imu_noise = imu_noise_;
  preintegrate(motion);
  describe_uncertainty(solution);
  if (has_stereo_scale())
    solution.by_other_cameras = sensitivity_to_other_cameras(solution.misfit).bottomRows(solution.covariance.rows());
  return solution;
}

Eigen::MatrixXd BundleAdjustment::sensitivity_to_other_cameras(double misfit) {
  const RigLayout others(0, calibration_.camera_count(), false);
  const auto information = features_.linearise(std::max(kLeastMisfit, misfit), others).matrix();
  const int twists = 6 * static_cast<int>(keyframes_.size());
  Eigen::MatrixXd sensitivity = Eigen::MatrixXd::Zero(biases_at() + 7, others.size());
  for (int j = 0; j < others.size(); ++j) {
    for (int i = 0; i < twists; ++i) sensitivity(twist_parameter(i), j) = -information(i, twists + j);
    sensitivity(biases_at() + 6, j) = -information.col(twists + j).head(twists).dot(by_delay_);
    sensitivity.col(j) = solve_factored(hessian_, sensitivity.col(j));
  }
  return sensitivity;
}

void BundleAdjustment::describe_uncertainty(BundleSolution& solution) const {
  // The bottom right block of a Cholesky factor is the factor of the last parameters' marginal information.
  const int size = 9 * std::min(options_.window, static_cast<int>(keyframes_.size())) + 7;
  const int first = biases_at() + 7 - size;
  Eigen::MatrixXd& covariance = solution.covariance;
  covariance.resize(size, size);
  for (int j = 0; j < size; ++j) {
    covariance.col(j) = solve_factored(hessian_.block(first, first, size, size), Eigen::VectorXd::Unit(size, j));
  }
  const Eigen::VectorXd& by_scale = solution.by_log_scale = by_stretch_.tail(size);
  covariance.noalias() -= stretch_variance_ * by_scale * by_scale.transpose();
  covariance *= std::max(1.0, solution.misfit);
  const double sigma = solution.scale.sigma;
  const int velocity = size - 7 - 9 + kVelocity;
  const Matrix3 of_velocity = covariance.block<3, 3>(velocity, velocity) +
                              square(sigma) * by_scale.segment<3>(velocity) * by_scale.segment<3>(velocity).transpose();
  solution.velocity_sigma = largest_sigma(of_velocity);
  covariance.noalias() += square(std::min(sigma, kWidestScaleSigma)) * by_scale * by_scale.transpose();
}

}  // namespace orcvio
