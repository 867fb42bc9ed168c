#include "odometry/msckf/msckf.h"

#include <numeric>

#include "core/lie.h"
#include "core/scale_evidence.h"
#include "core/statistics.h"
#include "core/time.h"
#include "odometry/msckf/null_space.h"
#include "odometry/msckf/propagation.h"
#include "odometry/msckf/slam_features.h"

namespace orcvio {
namespace {

/// What the errors of the lens and of the accelerometer's gain, which are not in the state, do to the scale.
constexpr double kCalibrationScaleSigma = 0.005;
/// In seconds. A new fit normally comes sooner.
constexpr double kLongestHold = 2;
/// The correlation of the objects' size bias with a fit's scale is kept below one, as the fit knows it only roughly.
constexpr double kSizeBiasTrust = 0.9;

/// How fast two clocks drift apart, in seconds per root second. It is enough to follow a drift of 500 ppm.
constexpr double kClockWalk = 2e-4;
/// The share of a smoothed stamp's new error that lasts, as a time offset does.
constexpr double kLastingStampError = 0.5;

std::vector<int> calibration_indices(const FilterState& state) {
  std::vector<int> rows(6 + state.layout.end() - kGyroscopeGains);
  std::iota(rows.begin(), rows.begin() + 6, kExtrinsics);
  std::iota(rows.begin() + 6, rows.end(), kGyroscopeGains);
  return rows;
}

/// Pairs of a row in the filter and the same error's row in a fit.
using SameRows = std::vector<std::pair<int, int>>;

/// A stereo fit's scale is only as good as the mounts and lenses that it held, and must follow them when they are
/// corrected.
void add_rig_covariance(FilterState& state, const SameRows& same, const Eigen::MatrixXd& by_other_cameras) {
  SparseRows rows;
  for (const auto& [row, fit_row] : by_other_cameras.cols() > 0 ? same : SameRows()) {
    rows.clear();
    rows.begin(0);
    rows.add(row, Matrix<1, 1>(1));
    rows.add(state.layout.begin(1), by_other_cameras.row(fit_row));
    state.redefine(row, rows);
  }
}

}  // namespace

Msckf::Msckf(const Calibration& calibration, const FilterOptions& options, const FilterSeed& seed, const ImuBuffer& imu)
    : options_(options),
      prior_(seed.prior),
      state_(calibration, options),
      features_(options, options.adapt_noise && seed.track_noise ? *seed.track_noise : declared_track_noise(options),
                seed.typical_inverse_depth),
      stillness_(options.pixel_noise),
      last_keyframe_(seed.keyframes.back().frame),
      noise_(calibration.imu_noise, seed.imu_noise.value_or(calibration.imu_noise)) {
  state_.imu = seed.keyframes.back().imu;
  state_.pivot = state_.imu.world_from_imu.translation();
  state_.calibration.time_offset = seed.time_offset;
  state_.gyroscope_gains = imu.gains();
  set_prior(state_, seed.prior, options);
  if (seed.calibration_covariance) {
    const std::vector<int> rows = calibration_indices(state_);
    state_.covariance(rows, rows) = *seed.calibration_covariance;
  }
  for (const FilterSeed::Keyframe& keyframe : seed.keyframes) stillness_.add(keyframe.frame);
  if (seed.fit) {
    adopt_fit(seed, imu);
  } else {
    clone_camera(last_keyframe_, imu);
    features_.record(state_, last_keyframe_);
  }
  scale_sigma_ = relative_scale_sigma(state_);
}

void Msckf::adopt_fit(const FilterSeed& seed, const ImuBuffer& imu) {
  const FilterSeed::Fit& fit = *seed.fit;
  const int last = 9 * (static_cast<int>(seed.keyframes.size()) - 1);
  state_.pivot = fit.pivot;
  if (fit.scale_unknown) scale_held_until_ = state_.imu.stamp + to_nanoseconds(kLongestHold);
  // The clones get the IMU's poses' covariance here, and are changed into the camera's below.
  SameRows same;
  for (int i = 0; i <= kTimeOffset; ++i) same.emplace_back(i, last + i);
  for (const FilterSeed::Keyframe& keyframe : seed.keyframes) {
    const int at = 9 * static_cast<int>(state_.clones.size());
    const int index = state_.clone_slots.take();
    const Pose& imu_from_rig = state_.calibration.imu_from_camera;
    state_.clones.push_back({keyframe.frame.stamp, keyframe.imu.world_from_imu * imu_from_rig, index,
                             rig_motion(keyframe.imu, imu_from_rig, imu)});
    for (int i = 0; i < 6; ++i) same.emplace_back(index + i, at + (i < 3 ? kPosition + i : kOrientation + i - 3));
    features_.record(state_, keyframe.frame);
  }
  for (const auto& [row, fit_row] : same) {
    for (const auto& [column, fit_column] : same) state_.covariance(row, column) = fit.covariance(fit_row, fit_column);
    state_.covariance(row, kSizeBias) = state_.covariance(kSizeBias, row) =
        kSizeBiasTrust * square(kSizeBiasSigma) * fit.by_size_bias[fit_row];
  }
  add_rig_covariance(state_, same, fit.by_other_cameras);
  state_.add_gauge_covariance(fit.gauge_covariance.topLeftCorner<3, 3>(), fit.gauge_covariance(5, 5));

  for (std::size_t k = 0; k < state_.clones.size(); ++k) {
    const InertialState& body = seed.keyframes[k].imu;
    const auto jacobian =
        camera_jacobian(body, state_.calibration.imu_from_camera, imu.angular_velocity(body.stamp), state_.pivot);
    rows_.clear();
    for (int i = 0; i < 6; ++i) {
      rows_.begin(0);
      rows_.add(state_.clones[k].index, Vector6::Unit(i));
      rows_.add(kTimeOffset, jacobian.row(i).segment<7>(kTimeOffset));
    }
    state_.redefine(state_.clones[k].index, rows_);
  }
  features_.adopt_tracks(state_);
}

void Msckf::condition_on(int first_index, const Eigen::VectorXd& error, const Eigen::VectorXd& variances) {
  constexpr double kExact = 1e3;  // The weight, as a multiple of the state's own.
  constexpr double kNegligible = 1e-12;
  rows_.clear();
  for (int i = 0; i < error.size(); ++i) {
    const double variance = state_.covariance(first_index + i, first_index + i);
    if (!(variance > kNegligible)) continue;
    const bool exact = i >= variances.size() || variances[i] == 0;
    const double weight = exact ? kExact / std::sqrt(variance) : 1 / std::sqrt(variances[i]);
    rows_.begin(-weight * error[i]);
    rows_.add(first_index + i, Matrix<1, 1>(weight));
  }
  updater_.update(state_, rows_);
}

std::vector<ImuStep> Msckf::propagate_to(const FeatureFrame& frame, const ImuBuffer& imu) {
  const Timestamp imu_stamp =
      std::max(frame.stamp + to_nanoseconds(state_.calibration.time_offset), state_.imu.stamp + 1);
  std::vector<ImuStep> steps = imu.steps(state_.imu.stamp, imu_stamp);
  const Vector3 own_gains = state_.gyroscope_gains.cwiseQuotient(imu.gains());
  for (ImuStep& step : steps) step.angular_velocity.array() *= own_gains.array();
  if (options_.estimate_time_offset) {
    state_.covariance(kTimeOffset, kTimeOffset) +=
        square(kClockWalk) * to_seconds(imu_stamp - state_.imu.stamp) + square(kLastingStampError * frame.stamp_sigma);
  }
  const Vector3 before = state_.imu.world_from_imu.translation();
  const Vector3 rate = mean_step(steps).angular_velocity - state_.imu.gyroscope_bias;
  // One camera mistakes turning for sideways travel, and on real flights does better to trust the gyroscope.
  const bool doubts_turns = options_.adapt_noise && shows_stereo_depth(frame);
  propagate(state_, steps, doubts_turns ? with_turning(imu_noise(), rate) : imu_noise());
  state_.imu.stamp = imu_stamp;
  last_step_ = (state_.imu.world_from_imu.translation() - before).norm();
  return steps;
}

void Msckf::clone_camera(const FeatureFrame& frame, const ImuBuffer& imu) {
  if (frame.stamp_sigma > 0 && last_keyframe_.stamp_sigma == 0)
    doubt_stamps(state_, imu.angular_velocity(state_.imu.stamp), 2 * frame.stamp_sigma);
  add_clone(state_, frame.stamp, imu.angular_velocity(state_.imu.stamp), frame.stamp_sigma);
  state_.clones.back().motion = rig_motion(state_.imu, state_.calibration.imu_from_camera, imu);
  state_.covariance.diagonal().segment<3>(state_.clones.back().index).array() += square(noise_.shake() * last_step_);
}

FrameReport Msckf::add_frame(const FeatureFrame& frame, const ImuBuffer& imu) {
  constexpr double kLongestLever = 10;
  if (frame.repeated) {
    propagate_to(frame, imu);
    return {};
  }
  if (window_full()) {
    reanchor_slam_features(state_);
    state_.remove_clone(0);
  }
  const Vector3 position = state_.imu.world_from_imu.translation();
  if ((position - state_.pivot).norm() > kLongestLever) state_.move_pivot(position);
  const std::vector<ImuStep> steps = propagate_to(frame, imu);
  clone_camera(frame, imu);

  FrameReport report;
  report.imu_period = steps.empty() ? 0 : steps.front().sample_gap;
  for (const ImuStep& step : steps) report.marked_variance += step.duration * step.marks.tail<3>().sum();
  report.at_rest = options_.zero_velocity && stillness_.add(frame) && passes_zupt_gate(steps);
  rows_.clear();
  if (report.at_rest && resting_) {
    // At rest the features repeat the same errors, and using them again would make the filter overconfident.
    append_zupt(state_, rows_);
  } else {
    // A rest begins with a keyframe, to which its later frames are held.
    const Parallax parallax = measure_parallax(last_keyframe_, frame, step_since_keyframe().linear());
    report.keyframe = report.at_rest || deserves_keyframe(frame, parallax);
    let_slam_features_drift(state_, frame, track_noise().drift);
    features_.observe_slam_features(state_, frame, report.keyframe, rows_, report);
  }
  resting_ = report.at_rest;
  if (report.keyframe) {
    features_.record(state_, frame);
    features_.marginalise_tracks(state_, rows_, report);
    last_keyframe_ = frame;
  }
  const Vector3 predicted_velocity = state_.imu.velocity;
  report.innovation = apply_rows(state_.clones[state_.clones.size() - 2]);
  report.velocity_correction = state_.imu.velocity - predicted_velocity;
  if (options_.adapt_noise && !report.at_rest) noise_.add(report.innovation, mean_step(steps).duration);
  if (report.keyframe) scale_sigma_ = relative_scale_sigma(state_);
  if (!report.keyframe) state_.remove_clone(static_cast<int>(state_.clones.size()) - 1);
  return report;
}

InnovationStatistics Msckf::apply_rows(const Clone& past) {
  const Vector3 before = past.world_from_camera.translation();
  ScaleCorrection scale = options_.debias_scale ? ScaleCorrection::kDebiased : ScaleCorrection::kPlain;
  if (state_.imu.stamp < scale_held_until_) scale = ScaleCorrection::kHeld;
  const InnovationStatistics innovation = updater_.update(state_, rows_, scale);
  past_correction_ += past.world_from_camera.translation() - before;
  return innovation;
}

ImuNoise Msckf::imu_noise() const {
  const ImuNoise adapted = noise_.adapted(state_.calibration.imu_noise);
  return options_.adapt_noise ? with_vibration(adapted) : adapted;
}

Eigen::MatrixXd Msckf::calibration_covariance() const {
  const std::vector<int> rows = calibration_indices(state_);
  return state_.covariance(rows, rows);
}

double Msckf::velocity_sigma() const { return largest_sigma(state_.covariance.block<3, 3>(kVelocity, kVelocity)); }

bool Msckf::passes_zupt_gate(std::span<const ImuStep> steps) {
  rows_.clear();
  append_zupt_gate(state_, steps, rows_);
  return updater_.chi_square(state_, rows_, 0) < chi_square_quantile(rows_.size(), kNormal999);
}

Pose Msckf::step_since_keyframe() const {
  return state_.clones[state_.clones.size() - 2].world_from_camera.inverse() * state_.clones.back().world_from_camera;
}

bool Msckf::deserves_keyframe(const FeatureFrame& frame, const Parallax& parallax) const {
  constexpr double kLongestWait = 0.5;
  constexpr double kLeastShared = 0.75;
  const double elapsed = to_seconds(frame.stamp - last_keyframe_.stamp);
  return parallax.angle * state_.calibration.lens.focal_length.x() >= options_.keyframe_parallax ||
         parallax.shared < kLeastShared * static_cast<double>(frame.features.size()) || elapsed > kLongestWait;
}

int Msckf::append_constraints(std::span<const PoseConstraint> constraints) {
  int accepted = 0;
  for (const PoseConstraint& constraint : constraints) {
    const ProjectedConstraint projected = eliminate_nuisance(constraint);
    if (projected.residual.size() == 0) continue;
    const int first_row = rows_.size();
    append_constraint(state_, constraint.stamps, projected, rows_);
    const double statistic = updater_.chi_square(state_, rows_, first_row) + projected.unexplained;
    if (statistic < chi_square_quantile(projected.degrees_of_freedom, kNormal99)) {
      ++accepted;
    } else {
      rows_.truncate(first_row);
    }
  }
  return accepted;
}

int Msckf::add_constraints(std::span<const PoseConstraint> constraints) {
  rows_.clear();
  const int accepted = append_constraints(constraints);
  apply_rows(state_.clones.back());
  return accepted;
}

std::vector<StampedPose> Msckf::window() const {
  std::vector<StampedPose> poses;
  poses.reserve(state_.clones.size());
  for (const Clone& clone : state_.clones) poses.push_back({clone.stamp, clone.world_from_camera});
  return poses;
}

Estimate Msckf::estimate() const {
  Matrix<9, 9> jacobian = Matrix<9, 9>::Zero();  // Position, orientation and velocity, about the world's axes.
  const InertialMatrix local = local_from_invariant(state_.imu, state_.pivot);
  jacobian.topRows<3>() = local.block<3, 9>(kPosition, 0);
  jacobian.block<3, 3>(3, kOrientation).setIdentity();
  jacobian.bottomRows<3>() = local.block<3, 9>(kVelocity, 0);
  const Matrix<9, 9> half = jacobian.lazyProduct(state_.covariance.topLeftCorner<9, 9>());
  const Matrix<9, 9> covariance = half.lazyProduct(jacobian.transpose());

  Estimate result;
  static_cast<InertialState&>(result) = state_.imu;
  result.covariance = covariance.topLeftCorner<6, 6>();
  result.velocity_covariance = covariance.bottomRightCorner<3, 3>();
  result.scale_sigma = std::min(1.0, std::hypot(scale_sigma_, kCalibrationScaleSigma));
  result.gyroscope_bias_sigma = state_.covariance.diagonal().segment<3>(kGyroscopeBias).cwiseSqrt();
  result.accelerometer_bias_sigma = state_.covariance.diagonal().segment<3>(kAccelerometerBias).cwiseSqrt();
  return result;
}

}  // namespace orcvio
