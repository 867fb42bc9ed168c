#include "filter/filter.h"

#include "filter/landmarks.h"
#include "filter/null_space.h"
#include "filter/propagation.h"
#include "geometry/lie.h"
#include "sensors/lens.h"
#include "support/statistics.h"
#include "support/time.h"

namespace orcvio {

Filter::Filter(const Calibration& calibration, const FilterOptions& options, const Start& start, const ImuBuffer& imu)
    : options_(options), state_(calibration, options), corners_(options), stillness_(options.pixel_noise) {
  state_.imu = start.keyframes.front().imu;
  state_.pivot = state_.imu.world_from_imu.translation();
  state_.calibration.time_offset = start.time_offset;
  set_prior(start.prior);
  corners_.set_typical_inverse_depth(start.typical_inverse_depth);
  if (options.adapt_noise) corners_.set_pixel_noise(start.pixel_noise_factor * options.pixel_noise);
  for (const Start::Keyframe& keyframe : start.keyframes) {
    propagate_to(keyframe.imu.stamp, imu);
    state_.imu = keyframe.imu;
    add_clone(state_, keyframe.frame.stamp, imu.angular_velocity(keyframe.imu.stamp));
    corners_.record(state_, keyframe.frame);
    stillness_.add(keyframe.frame);
  }
  last_keyframe_ = start.keyframes.back().frame;
  CornerReport report;
  if (start.keyframes.size() > 1) corners_.use_tracks(state_, true, rows_, report);
  append_constraints(start.constraints);
  updater_.update(state_, rows_);
}

void Filter::set_prior(const StartPrior& prior) {
  constexpr double kSizeBiasSigma = 0.03;
  Eigen::VectorXd sigmas = Eigen::VectorXd::Zero(state_.covariance.rows());
  sigmas.head<kInertialSize>() << prior.tilt, prior.tilt, prior.gauge, Vector3::Constant(prior.velocity),
      Vector3::Constant(prior.gauge), Vector3::Constant(prior.gyroscope_bias),
      Vector3::Constant(prior.accelerometer_bias);
  sigmas[kSizeBias] = kSizeBiasSigma;
  if (options_.estimate_time_offset) sigmas[kTimeOffset] = prior.time_offset;
  if (options_.estimate_extrinsics) {
    sigmas.segment<6>(kExtrinsics) << Vector3::Constant(prior.extrinsic_shift), Vector3::Constant(prior.extrinsic_turn);
  }
  if (state_.has_intrinsics) {
    const Lens& lens = state_.calibration.lens;
    const double pixels = 0.01 * lens.focal_length.x();
    const bool tangential = lens.model == LensModel::kRadialTangential || lens.model == LensModel::kOmnidirectional;
    const double minor = tangential ? 5e-4 : 0;
    sigmas.segment<kLensParameters>(kIntrinsics) << Eigen::Vector4d::Constant(pixels), 0.01, 0.01, minor, minor, 0;
  }
  state_.covariance.diagonal() = sigmas.cwiseAbs2();
}

std::vector<ImuStep> Filter::propagate_to(Timestamp imu_stamp, const ImuBuffer& imu) {
  std::vector<ImuStep> steps = imu.steps(state_.imu.stamp, imu_stamp);
  propagate(state_, steps, imu_noise());
  state_.imu.stamp = imu_stamp;
  return steps;
}

FrameReport Filter::add_frame(const CornerFrame& frame, const ImuBuffer& imu) {
  constexpr double kLongestLever = 10;
  if (window_full()) {
    reanchor_landmarks(state_);
    state_.remove_clone(0);
  }
  const Vector3 position = state_.imu.world_from_imu.translation();
  if ((position - state_.pivot).norm() > kLongestLever) state_.move_pivot(position);
  const Timestamp instant =
      std::max(frame.stamp + to_nanoseconds(state_.calibration.time_offset), state_.imu.stamp + 1);
  const InertialState before = state_.imu;
  const std::vector<ImuStep> steps = propagate_to(instant, imu);
  scale_guard_.apply(state_, before, imu_noise().accelerometer_noise_density);
  add_clone(state_, frame.stamp, imu.angular_velocity(instant));

  FrameReport report;
  report.at_rest = options_.zero_velocity && stillness_.add(frame) && rests(steps);
  rows_.clear();
  if (report.at_rest && resting_) {
    // The same pixels again are no news, and counting them as such would make the filter overconfident.
    append_rest(state_, rows_);
  } else {
    // A rest begins with a keyframe, to which its later frames are held.
    const Parallax parallax = measure_parallax(last_keyframe_, frame, step_since_keyframe().linear());
    report.keyframe = report.at_rest || deserves_keyframe(frame, parallax);
    if (options_.zero_velocity) rein_in(parallax);
    observe_landmarks(frame, imu.angular_velocity(instant), report);
  }
  resting_ = report.at_rest;
  if (report.keyframe) {
    corners_.record(state_, frame);
    corners_.use_tracks(state_, false, rows_, report);
    last_keyframe_ = frame;
  }
  const Surprise surprise = update();
  if (options_.adapt_noise && !report.at_rest) noise_.add(surprise, mean_step(steps).duration);
  report.strained = strained();
  if (!report.keyframe) state_.remove_clone(static_cast<int>(state_.clones.size()) - 1);
  return report;
}

void Filter::observe_landmarks(const CornerFrame& frame, const Vector3& angular_velocity, FrameReport& report) {
  constexpr double kJoltTurn = 0.005;
  constexpr double kJoltSpeed = 0.05;
  const auto allow_for_jolt = [&](double sign) {
    state_.remove_clone(static_cast<int>(state_.clones.size()) - 1);
    const InertialMatrix from_local = invariant_from_local(state_.imu, state_.pivot);
    const Matrix<9, 3> turn = kJoltTurn * from_local.block<9, 3>(0, kOrientation);
    state_.covariance.topLeftCorner<9, 9>() += sign * turn * turn.transpose();
    state_.covariance.diagonal().segment<3>(kVelocity).array() += sign * square(kJoltSpeed);
    add_clone(state_, frame.stamp, angular_velocity);
    rows_.clear();
    return corners_.gate_landmarks(state_, frame, rows_);
  };
  // When many landmarks disagree with the IMU but agree among themselves, it is the IMU that missed something: a knock
  // or a rate beyond its range.
  if (!corners_.gate_landmarks(state_, frame, rows_) && options_.adapt_noise) {
    report.jolted = allow_for_jolt(1);
    if (!report.jolted) allow_for_jolt(-1);
  }
  corners_.settle_landmarks(state_, report);
}

Surprise Filter::update() {
  constexpr double kStandingSpeed = 0.03;
  const bool standing = state_.imu.velocity.norm() < kStandingSpeed;
  const Pose& keyframe = state_.clones[state_.clones.size() - 2].world_from_camera;
  const Vector3 before = keyframe.translation();
  const Surprise surprise = updater_.update(state_, rows_);
  // Better biases also revise the whole way here, by far less than its uncertainty. One who stands would see only
  // drift.
  if (standing) state_.shift(before - keyframe.translation());
  return surprise;
}

bool Filter::strained() const {
  constexpr double kImuFactor = 10;
  constexpr double kPixelFactor = 1.5;
  const ImuNoise& declared = state_.calibration.imu_noise;
  return imu_noise().accelerometer_noise_density > kImuFactor * declared.accelerometer_noise_density &&
         pixel_noise() > kPixelFactor * options_.pixel_noise;
}

bool Filter::rests(std::span<const ImuStep> steps) {
  rows_.clear();
  append_rest_test(state_, steps, rows_);
  return updater_.chi_square(state_, rows_, 0) < chi_square_quantile(rows_.size(), kNormal999);
}

Pose Filter::step_since_keyframe() const {
  return state_.clones[state_.clones.size() - 2].world_from_camera.inverse() * state_.clones.back().world_from_camera;
}

void Filter::rein_in(const Parallax& parallax) {
  constexpr std::size_t kFewLandmarks = 4;
  constexpr int kLeastShared = 15;
  constexpr double kLeastTurn = 3;  // Times the parallax. Driving off towards a far scene shows little of either.
  if (state_.landmarks.size() > kFewLandmarks || parallax.shared < kLeastShared) return;
  const Pose step = step_since_keyframe();
  const double least_angle = 0.5 * pixel_noise() / state_.calibration.lens.focal_length.x();
  const double reach = std::max(parallax.angle, least_angle) / corners_.typical_inverse_depth();
  if (step.translation().norm() < reach || log_so3(step.linear()).norm() < kLeastTurn * parallax.angle) return;
  append_staying_near(state_, reach, rows_);
  // The reach is a rough guess, so it yields to an IMU that knows the step twice as well.
  const double if_known_so_well = step.translation().squaredNorm() / (square(reach) + square(reach / 2));
  if (updater_.chi_square(state_, rows_, 0) < std::min(if_known_so_well, chi_square_quantile(3, kNormal99))) {
    updater_.update(state_, rows_);
  }
  rows_.clear();
}

bool Filter::deserves_keyframe(const CornerFrame& frame, const Parallax& parallax) const {
  constexpr double kLongestWait = 0.5;
  constexpr double kLeastShared = 0.75;
  const double elapsed = to_seconds(frame.stamp - last_keyframe_.stamp);
  return parallax.angle * state_.calibration.lens.focal_length.x() >= options_.keyframe_parallax ||
         parallax.shared < kLeastShared * static_cast<double>(frame.corners.size()) || elapsed > kLongestWait;
}

int Filter::append_constraints(std::span<const PoseConstraint> constraints) {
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

int Filter::add_constraints(std::span<const PoseConstraint> constraints) {
  rows_.clear();
  const int accepted = append_constraints(constraints);
  updater_.update(state_, rows_);
  return accepted;
}

std::vector<StampedPose> Filter::window() const {
  std::vector<StampedPose> poses;
  poses.reserve(state_.clones.size());
  for (const Clone& clone : state_.clones) poses.push_back({clone.stamp, clone.world_from_camera});
  return poses;
}

Estimate Filter::estimate() const {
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
  return result;
}

}  // namespace orcvio
