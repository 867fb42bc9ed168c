#include "pipeline/odometry.h"

#include "geometry/lie.h"
#include "support/time.h"

namespace orcvio {
namespace {

constexpr double kHeldImuSeconds = 0.15;

}  // namespace

Odometry::Odometry(const Calibration& calibration, const Options& options, LogBook& log, TrajectoryStore& trajectory)
    : calibration_(calibration),
      options_(options),
      log_(log),
      trajectory_(trajectory),
      tracker_(calibration.lens, options.tracking),
      starter_(calibration, options.filter) {}

void Odometry::add_imu(const ImuSample& sample) {
  const Timestamp newest = imu_.empty() ? sample.stamp : imu_.newest();
  switch (imu_.add(sample)) {
    case ImuBuffer::Outcome::kAdded:
      if (imu_gaps_.is_gap(to_seconds(sample.stamp - newest))) log_.note(Trouble::kImuGap, sample.stamp);
      return;
    case ImuBuffer::Outcome::kReordered:
      return log_.note(Trouble::kImuReordered, sample.stamp);
    case ImuBuffer::Outcome::kRepeated:
      return log_.note(Trouble::kImuRepeated, sample.stamp);
    case ImuBuffer::Outcome::kNotFinite:
      return log_.note(Trouble::kImuNotFinite, sample.stamp);
    case ImuBuffer::Outcome::kAbsurd:
      return log_.note(Trouble::kImuAbsurd, sample.stamp);
  }
}

void Odometry::add_frame(const Frame& frame, std::span<const Box> moving, const ScaleVotes& objects) {
  if (last_stamp_ && frame_gaps_.is_gap(to_seconds(frame.stamp - *last_stamp_)))
    log_.note(Trouble::kFrameGap, frame.stamp);
  CornerFrame corners = find_corners(frame, moving);
  last_stamp_ = frame.stamp;
  made_keyframe_ = false;
  solved_again_.clear();
  if (running_) {
    update(corners, objects);
  } else {
    try_to_start(std::move(corners), objects);
  }
  imu_.forget_before(estimate_.stamp - to_nanoseconds(LongWindow::kSeconds + 0.5));
}

CornerFrame Odometry::find_corners(const Frame& frame, std::span<const Box> moving) {
  constexpr std::size_t kHandful = 5;
  const auto timer = log_.time("tracking");
  if (frame.image.empty()) {
    features_ = frame.features;
    std::erase_if(features_, [&](const Feature& feature) { return inside_any(moving, feature.pixel); });
  } else {
    std::optional<Matrix3> current_from_previous;
    if (options_.tracking.predict && last_stamp_ && !imu_.empty()) {
      const Timestamp offset = to_nanoseconds(calibration().time_offset);
      const Matrix3 turn =
          integrate_rotation(imu_.steps(*last_stamp_ + offset, frame.stamp + offset), estimate_.gyroscope_bias);
      const Matrix3 mounting = calibration().imu_from_camera.linear();
      current_from_previous = mounting.transpose() * turn.transpose() * mounting;
    }
    features_ = tracker_.track(frame.image, current_from_previous, moving);
  }
  if (features_.size() < kHandful) log_.note(Trouble::kFrameWithoutCorners, frame.stamp);
  return make_corner_frame(calibration().lens, frame.stamp, features_);
}

void Odometry::try_to_start(CornerFrame corners, const ScaleVotes& objects) {
  const auto timer = log_.time("start-up");
  estimate_.stamp = corners.stamp + to_nanoseconds(calibration_.time_offset);
  if (known_state_ && !imu_.empty()) {
    begin(known_start(*known_state_, std::move(corners), calibration_, imu_));
    known_state_.reset();
  } else if (const std::optional<VerifiedStart> start = starter_.add_frame(std::move(corners), imu_, objects)) {
    begin(*start);
  }
}

void Odometry::begin(const VerifiedStart& start) {
  Filter filter(calibration_, options_.filter, start.start, imu_);
  const Health health(filter.state().imu.stamp);
  running_.emplace(Running{std::move(filter), ScaleReview(start), health});
  trajectory_.begin_segment();
  for (const StampedPose& camera : camera_poses(start)) trajectory_.add(camera);
  HealthSigns signs;
  signs.corners = static_cast<int>(start.frames.back().frame.corners.size());
  publish(assess(signs));
  made_keyframe_ = true;
  log_.count("starts");
}

void Odometry::update(const CornerFrame& corners, const ScaleVotes& objects) {
  HealthSigns signs{update_filter(corners), static_cast<int>(corners.corners.size())};
  signs.correction = review_scale(corners, signs.report, objects);
  signs.objection = imu_lag(corners.stamp) > kHeldImuSeconds ? Reason::kNoRecentData : running_->review.objection();
  signs.held_turn = continuity_.held_turn();
  const Verdict verdict = assess(signs);
  if (verdict.status == Status::kLost) return give_up(corners.stamp, verdict.reason);

  const State& state = running_->filter.state();
  trajectory_.add_after({state.clones.back().stamp, state.clones.back().world_from_camera},
                        {corners.stamp, state.imu.world_from_imu * state.calibration.imu_from_camera});
  made_keyframe_ = signs.report.keyframe;
  continuity_.advance(to_seconds(state.imu.stamp - estimate_.stamp), state.imu.velocity.norm(), estimate_.scale_sigma);
  publish(verdict);
}

FrameReport Odometry::update_filter(const CornerFrame& corners) {
  const auto timer = log_.time("filter");
  Filter& filter = running_->filter;
  const Vector3 corrected_before = filter.past_correction();
  FrameReport report = filter.add_frame(corners, imu_);
  continuity_.absorb(filter.past_correction() - corrected_before);
  tracker_.drop(report.outliers);
  log_.count("keyframes", report.keyframe ? 1 : 0);
  log_.count("frames_at_rest", report.at_rest ? 1 : 0);
  log_.count("jolts", report.jolted() ? 1 : 0);
  log_.count("corners_used", report.accepted);
  log_.count("corners_gated", report.rejected);
  return report;
}

double Odometry::review_scale(const CornerFrame& corners, const FrameReport& report, const ScaleVotes& objects) {
  if (!options_.filter.review_scale) return 0;
  const auto timer = log_.time("scale review");
  Filter& filter = running_->filter;
  const std::optional<VerifiedStart> start =
      running_->review.add_frame(corners, filter, report, imu_, objects, trajectory_);
  if (!start) return 0;
  const InertialState before = filter.state().imu;
  filter = Filter(filter.state().calibration, options_.filter, start->start, imu_);
  const InertialState after = state_at(filter.state().imu, before.stamp, imu_);
  const Matrix3 turn = after.world_from_imu.linear() * before.world_from_imu.linear().transpose();
  continuity_.absorb(after.world_from_imu.translation() - before.world_from_imu.translation(), log_so3(turn));
  solved_again_ = camera_poses(*start);
  log_.count("reseeds");
  return (after.velocity - turn * before.velocity).norm();
}

Verdict Odometry::assess(HealthSigns signs) {
  signs.velocity_sigma = velocity_sigma();
  return running_->health.assess(signs, best_estimate());
}

void Odometry::give_up(Timestamp frame_stamp, Reason reason) {
  log_.note(Trouble::kDiverged, running_->filter.state().imu.stamp);
  // What a diverged filter learnt of the calibration is not to be trusted either.
  running_.reset();
  continuity_ = {};
  solved_again_.clear();
  starter_ = Starter(calibration_, options_.filter, last_known_);
  estimate_ = Estimate();
  estimate_.stamp = frame_stamp + to_nanoseconds(calibration_.time_offset);
  estimate_.status = Status::kLost;
  estimate_.reason = reason;
}

void Odometry::add_constraints(std::span<const PoseConstraint> constraints) {
  if (!running_ || constraints.empty()) return;
  const auto timer = log_.time("filter");
  Filter& filter = running_->filter;
  const Vector3 corrected_before = filter.past_correction();
  const int accepted = filter.add_constraints(constraints);
  continuity_.absorb(filter.past_correction() - corrected_before);
  log_.count("objects_used", accepted);
  log_.count("objects_gated", static_cast<int>(constraints.size()) - accepted);
  publish({estimate_.status, estimate_.reason});
}

void Odometry::publish(const Verdict& verdict) {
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

std::vector<StampedPose> Odometry::camera_poses(const VerifiedStart& start) const {
  std::vector<StampedPose> cameras;
  cameras.reserve(start.frames.size());
  for (const auto& [frame, state] : start.frames) {
    cameras.push_back({frame.stamp, state.world_from_imu * calibration().imu_from_camera});
  }
  return cameras;
}

std::vector<StampedPose> Odometry::path_to_judge() const {
  if (!running_) return starter_.unscaled_path();
  return running_->review.wants_votes() ? running_->review.path(calibration().imu_from_camera)
                                        : std::vector<StampedPose>();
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
