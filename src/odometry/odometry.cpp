#include "odometry/odometry.h"

#include "core/lie.h"
#include "core/time.h"

namespace orcvio {
namespace {

constexpr double kHeldImuSeconds = 0.15;
/// A burst of errors in the IMU may have lasted this long before the images show it.
constexpr double kBurstOnset = 0.7;
/// The features that were last seen still vouch for the estimate for this long, while frames repeat.
constexpr double kLongestRepeat = 0.25;

}  // namespace

Odometry::Odometry(const Calibration& calibration, const FilterOptions& options, RunLog& log,
                   TrajectoryStore& trajectory)
    : declared_(calibration),
      calibration_(calibration),
      options_(options),
      log_(log),
      trajectory_(trajectory),
      initializer_(calibration, options),
      check_(calibration, options) {}

void Odometry::add_imu(const MarkedSample& sample) {
  const Timestamp newest = imu_.empty() ? sample.stamp : imu_.newest();
  std::optional<Fault> fault = imu_.add(sample, sample.marks);
  if (!fault && imu_gaps_.is_gap(to_seconds(sample.stamp - newest))) fault = Fault::kImuGap;
  if (fault) log_.note(*fault, sample.stamp);
}

std::optional<Matrix3> Odometry::camera_turn(Timestamp earlier, Timestamp later) const {
  if (imu_.empty()) return std::nullopt;
  const Timestamp offset = to_nanoseconds(calibration().time_offset);
  const Matrix3 turn =
      integrate_rotation(imu_.steps(earlier + offset, later + offset),
                         running_ || !last_known_ ? estimate_.gyroscope_bias : last_known_->state.gyroscope_bias);
  const Matrix3 mounting = calibration().imu_from_camera.linear();
  return mounting.transpose() * turn.transpose() * mounting;
}

OdometryStep Odometry::add_frame(FeatureFrame features, const ScaleVotes& objects) {
  OdometryStep step = running_ ? update(features, objects) : try_to_start(std::move(features), objects);
  imu_.forget_before(estimate_.stamp - to_nanoseconds(LongWindow::kSeconds + 0.5));
  return step;
}

OdometryStep Odometry::try_to_start(FeatureFrame features, const ScaleVotes& objects) {
  const auto timer = log_.time("start-up");
  if (search_time_offset(features)) initializer_ = new_initializer();
  estimate_.stamp = features.stamp + to_nanoseconds(calibration_.time_offset);
  if (known_state_ && !imu_.empty()) {
    begin(known_start(*known_state_, std::move(features), calibration_, imu_));
    known_state_.reset();
  } else if (const std::optional<Initialization> start = initializer_.add_frame(std::move(features), imu_, objects)) {
    begin(*start);
  }
  return {{}, running_ ? trajectory_.revise(running_->filter.window()) : std::span<const StampedPose>()};
}

Initializer Odometry::new_initializer() const {
  return {calibration_, options_, last_known_,
          check_.faults().accelerometer_bias ? with_uncalibrated_accelerometer({}) : InitialPrior()};
}

void Odometry::begin(const Initialization& start) {
  Msckf filter(calibration_, options_, start.seed, imu_);
  const HealthMonitor health(filter.state().imu.stamp);
  running_.emplace(Running{std::move(filter), ScaleReview(start, options_, trajectory_), health});
  check_.begin(calibration_, start.seed, imu_);
  trajectory_.begin_segment();
  for (const StampedPose& camera : camera_poses(start)) trajectory_.add(camera);
  HealthInput input;
  input.features = static_cast<int>(start.frames.back().frame.features.size());
  publish(assess(input));
  log_.count("starts");
}

OdometryStep Odometry::update(const FeatureFrame& features, const ScaleVotes& objects) {
  Msckf& filter = running_->filter;
  const std::optional<double> better_offset = search_time_offset(features);
  if (!features.repeated) last_seen_ = {features.stamp, static_cast<int>(features.features.size())};
  HealthInput input{update_filter(features),
                    to_seconds(features.stamp - last_seen_.stamp) < kLongestRepeat ? last_seen_.features : 0};
  input.correction = check_calibration(features, input.report);
  OdometryStep step{input.report.outliers, {}};

  std::vector<StampedPose> solved;
  if (const std::optional<Initialization> solution = review(features, input.report, objects, better_offset)) {
    input.correction = reseed(*solution);
    solved = camera_poses(*solution);
    if (better_offset || check_.adrift()) check_.begin(calibration(), solution->seed, imu_);
  } else if (better_offset) {
    give_up(features.stamp, Reason::kSensorsDisagree);
    return {.outliers = {}, .revised = {}, .broke = true};
  }

  input.objection = imu_lag(features.stamp) > kHeldImuSeconds ? Reason::kNoRecentData : running_->review.objection();
  if (options_.hold_back_corrections) input.held_turn = output_.held_turn();
  const HealthStatus verdict = assess(input);
  step.broke = verdict.status == Status::kLost;
  if (step.broke) {
    give_up(features.stamp, verdict.reason);
    return step;
  }

  const FilterState& state = filter.state();
  trajectory_.add_after({state.clones.back().stamp, state.clones.back().world_from_camera},
                        {features.stamp, state.imu.world_from_imu * state.calibration.imu_from_camera});
  if (!solved.empty()) step.solved_since = solved.front().stamp;
  if (!solved.empty() || input.report.keyframe)
    step.revised = trajectory_.revise(solved.empty() ? filter.window() : solved);
  output_.advance(std::max(0.0, to_seconds(state.imu.stamp - estimate_.stamp)), state.imu.velocity.norm(),
                  estimate_.scale_sigma);
  publish(verdict);
  return step;
}

FrameReport Odometry::update_filter(const FeatureFrame& features) {
  const auto timer = log_.time("filter");
  Msckf& filter = running_->filter;
  const Vector3 corrected_before = filter.past_correction();
  const Timestamp before = filter.state().imu.stamp;
  if (options_.adapt_noise) {
    imu_.mark(before, features.stamp + to_nanoseconds(calibration().time_offset),
              running_->bursts.error(filter.imu_noise()));
  }
  FrameReport report = filter.add_frame(features, imu_);
  output_.absorb(filter.past_correction() - corrected_before);
  imu_.set_gains(filter.state().gyroscope_gains);
  const Timestamp now = filter.state().imu.stamp;
  if (options_.adapt_noise && running_->bursts.add(report, to_seconds(now - before))) {
    imu_.mark(now - to_nanoseconds(kBurstOnset), now, running_->bursts.error(filter.imu_noise()));
    running_->review.distrust_filter();
  }
  log_.count("keyframes", report.keyframe ? 1 : 0);
  log_.count("frames_at_rest", report.at_rest ? 1 : 0);
  log_.count("jolts", report.jolted() ? 1 : 0);
  log_.count("corners_used", report.accepted);
  log_.count("corners_gated", report.rejected);
  return report;
}

std::optional<double> Odometry::search_time_offset(const FeatureFrame& features) {
  if (!options_.check_calibration || (turns_.done() && check_.over())) return std::nullopt;
  const auto timer = log_.time("calibration");
  const std::optional<double> better = turns_.add_frame(features, calibration(), imu_);
  if (!better || !options_.estimate_time_offset) return std::nullopt;
  calibration_.time_offset = *better;
  return better;
}

double Odometry::check_calibration(const FeatureFrame& features, FrameReport& report) {
  const auto timer = log_.time("calibration");
  if (check_.over()) return 0;
  std::optional<CalibrationCheck::Takeover> takeover = check_.add_frame(features, imu_, turns_.evidence());
  const double correction = takeover ? take_over(std::move(*takeover), report) : 0;
  // Left free, they would wander whenever the motion hides them.
  if (check_.over() && filter()->state().has_intrinsics) {
    const int doubted = check_.faults().lens ? calibration_.camera_count() : 1;
    for (int camera = 0; camera < doubted && !options_.estimate_intrinsics; ++camera) {
      running_->filter.condition_on(filter()->state().layout.lens(camera), Matrix<kLensParameters, 1>::Zero());
    }
    running_->filter.condition_on(kGyroscopeGains, Vector3::Zero());
    set_cameras(calibration_, filter()->state().cameras);
  }
  return correction;
}

double Odometry::take_over(CalibrationCheck::Takeover takeover, FrameReport& report) {
  log_.count("recalibrations");
  report = takeover.report;
  set_cameras(calibration_, takeover.filter.state().cameras);
  imu_.set_gains(takeover.filter.state().gyroscope_gains);
  return replace_filter(std::move(takeover.filter));
}

std::optional<Initialization> Odometry::review(const FeatureFrame& features, const FrameReport& report,
                                               const ScaleVotes& objects, std::optional<double> better_offset) {
  const auto timer = log_.time("scale review");
  if (better_offset) {
    running_->filter.replace_time_offset(*better_offset);
    return running_->review.solve_anew(features, running_->filter, imu_);
  }
  if (!options_.review_scale) return std::nullopt;
  return running_->review.add_frame(features, running_->filter, report, imu_, objects);
}

double Odometry::reseed(const Initialization& solution) {
  log_.count("reseeds");
  return replace_filter(Msckf(calibration(), filter()->options(), solution.seed, imu_));
}

double Odometry::replace_filter(Msckf replacement) {
  Msckf& filter = running_->filter;
  const InertialState before = filter.state().imu;
  filter = std::move(replacement);
  const InertialState after = filter.state().imu;
  const Matrix3 turn = after.world_from_imu.linear() * before.world_from_imu.linear().transpose();
  output_.absorb(after.world_from_imu.translation() - before.world_from_imu.translation(), log_so3(turn));
  return (after.velocity - turn * before.velocity).norm();
}

HealthStatus Odometry::assess(HealthInput input) {
  input.velocity_sigma = velocity_sigma();
  return running_->health.assess(input, best_estimate());
}

void Odometry::give_up(Timestamp frame_stamp, Reason reason) {
  log_.note(Fault::kDiverged, running_->filter.state().imu.stamp);
  // What a diverged filter learnt of the calibration is not to be trusted either.
  running_.reset();
  output_ = {};
  turns_ = {};
  initializer_ = new_initializer();
  estimate_ = Estimate();
  estimate_.stamp = frame_stamp + to_nanoseconds(calibration_.time_offset);
  estimate_.status = Status::kLost;
  estimate_.reason = reason;
}

void Odometry::add_constraints(std::span<const PoseConstraint> constraints) {
  if (!running_ || constraints.empty()) return;
  const auto timer = log_.time("filter");
  Msckf& filter = running_->filter;
  const Vector3 corrected_before = filter.past_correction();
  const int accepted = filter.add_constraints(constraints);
  output_.absorb(filter.past_correction() - corrected_before);
  log_.count("objects_used", accepted);
  log_.count("objects_gated", static_cast<int>(constraints.size()) - accepted);
  publish({estimate_.status, estimate_.reason});
}

void Odometry::publish(const HealthStatus& verdict) {
  estimate_ = best_estimate();
  estimate_.status = verdict.status;
  estimate_.reason = verdict.reason;
  if (!running_->health.contradicted()) remember_for_a_new_start();
}

void Odometry::remember_for_a_new_start() {
  // A speed that is more doubtful than this may belong to a filter that is already running away.
  constexpr double kUsefulSpeedSigma = 0.1;
  constexpr double kUsefulSpeedShare = 0.1;
  if (!last_known_) last_known_.emplace();
  last_known_->state = estimate_;
  const double speed = estimate_.velocity.norm();
  if (velocity_sigma() < kUsefulSpeedSigma + kUsefulSpeedShare * speed) {
    last_known_->scale = {estimate_.stamp, speed, velocity_sigma(), running_->filter.typical_inverse_depth()};
  }
}

Estimate Odometry::best_estimate() const {
  Estimate estimate = running_->filter.estimate();
  // A filter that cruises grows surer of its scale than it has reason to be.
  const double reviewed = running_->review.scale_sigma();
  if (reviewed > estimate.scale_sigma) {
    estimate.velocity_covariance +=
        (square(reviewed) - square(estimate.scale_sigma)) * estimate.velocity * estimate.velocity.transpose();
    estimate.scale_sigma = reviewed;
  }
  return estimate;
}

double Odometry::velocity_sigma() const { return running_->review.velocity_sigma(running_->filter); }

std::vector<StampedPose> Odometry::camera_poses(const Initialization& start) const {
  std::vector<StampedPose> cameras;
  cameras.reserve(start.frames.size());
  for (const auto& [frame, state] : start.frames) {
    cameras.push_back({frame.stamp, state.world_from_imu * calibration().imu_from_camera});
  }
  return cameras;
}

std::span<const StampedPose> Odometry::path_to_judge() const {
  if (!running_) return initializer_.unscaled_path();
  return running_->review.wants_votes() ? running_->review.path() : std::span<const StampedPose>();
}

Calibration Odometry::refined_calibration() const {
  Calibration refined = calibration();
  refined.imu_intrinsics.gyroscope = imu_.gains().asDiagonal() * refined.imu_intrinsics.gyroscope;
  for (int index = 0; index < refined.camera_count() && !check_.faults().readout; ++index) {
    RigCamera camera = refined.camera(index);
    camera.readout_time = declared_.camera(index).readout_time;
    refined.set_camera(index, camera);
  }
  return refined;
}

std::vector<std::string> Odometry::warnings() const {
  return calibration_warnings(declared_, refined_calibration(), estimate_.accelerometer_bias);
}

double Odometry::imu_lag(Timestamp frame_stamp) const {
  return imu_.empty() ? 0 : to_seconds(frame_stamp - imu_.newest()) + calibration().time_offset;
}

Estimate Odometry::prediction() const {
  Estimate result = estimate_;
  if (result.has_pose() && imu_.newest() > result.stamp) {
    static_cast<InertialState&>(result) = state_at(estimate_, imu_.newest(), imu_);
  }
  return result;
}

}  // namespace orcvio
