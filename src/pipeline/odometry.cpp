#include "pipeline/odometry.h"

#include "geometry/lie.h"
#include "support/time.h"

namespace orcvio {
namespace {

constexpr double kHeldImuSeconds = 0.15;

/// Turns and shifts a start so that it begins at a given position and heading.
void continue_from(const Pose& pose, Start& start) {
  const Pose first = start.keyframes.front().imu.world_from_imu;
  const Matrix3 difference = pose.linear() * first.linear().transpose();
  const double heading = std::atan2(difference(1, 0) - difference(0, 1), difference(0, 0) + difference(1, 1));
  const Matrix3 turn = exp_so3(heading * Vector3::UnitZ());
  const Pose change = make_pose(turn, pose.translation() - turn * first.translation());
  for (Start::Keyframe& keyframe : start.keyframes) {
    keyframe.imu.world_from_imu = change * keyframe.imu.world_from_imu;
    keyframe.imu.velocity = turn * keyframe.imu.velocity;
  }
}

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

void Odometry::add_frame(const Frame& frame, std::span<const Box> moving, const LengthSource& length_source) {
  if (last_stamp_ && frame_gaps_.is_gap(to_seconds(frame.stamp - *last_stamp_)))
    log_.note(Trouble::kFrameGap, frame.stamp);
  CornerFrame corners = find_corners(frame, moving);
  last_stamp_ = frame.stamp;
  made_keyframe_ = false;
  if (filter_) {
    update(corners, *filter_);
  } else {
    try_to_start(std::move(corners), length_source);
  }
  imu_.forget_before(estimate_.stamp - to_nanoseconds(Starter::kLongestSpan + 0.5));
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

void Odometry::try_to_start(CornerFrame corners, const LengthSource& length_source) {
  const auto timer = log_.time("start-up");
  estimate_.stamp = corners.stamp + to_nanoseconds(calibration_.time_offset);
  waiting_stamps_.push_back(corners.stamp);
  while (to_seconds(corners.stamp - waiting_stamps_.front()) > Starter::kLongestSpan) waiting_stamps_.pop_front();
  if (known_state_ && !imu_.empty()) {
    begin(known_start(*known_state_, std::move(corners), calibration_, imu_));
    known_state_.reset();
  } else if (std::optional<Start> start = starter_.add_frame(std::move(corners), imu_, length_source)) {
    if (last_trusted_) continue_from(*last_trusted_, *start);
    begin(*start);
  }
}

void Odometry::begin(const Start& start) {
  for (const Timestamp stamp : waiting_stamps_) {
    if (stamp < start.keyframes.front().frame.stamp) continue;
    trajectory_.add({stamp, camera_pose_in(start, stamp, calibration_.imu_from_camera, imu_)});
  }
  waiting_stamps_.clear();
  publish(filter_.emplace(calibration_, options_.filter, start, imu_), Status::kTracking);
  health_ = Health(estimate_.stamp);
  made_keyframe_ = true;
  log_.count("starts");
}

void Odometry::update(const CornerFrame& corners, Filter& filter) {
  const auto timer = log_.time("filter");
  const FrameReport report = filter.add_frame(corners, imu_);
  tracker_.drop(report.outliers);
  log_.count("keyframes", report.keyframe ? 1 : 0);
  log_.count("frames_at_rest", report.at_rest ? 1 : 0);
  log_.count("jolts", report.jolted ? 1 : 0);
  log_.count("corners_used", report.accepted);
  log_.count("corners_gated", report.rejected);
  const Estimate estimate = filter.estimate();
  const Status status = health_.assess(report, static_cast<int>(corners.corners.size()), estimate);
  if (status != Status::kLost) {
    const Clone& keyframe = filter.state().clones.back();
    trajectory_.add_after({keyframe.stamp, keyframe.world_from_camera},
                          {corners.stamp, estimate.world_from_imu * calibration().imu_from_camera});
    made_keyframe_ = report.keyframe;
    return publish(filter, imu_lag(corners.stamp) > kHeldImuSeconds ? Status::kDegraded : status);
  }
  // What a diverged filter learnt of the calibration is not to be trusted either.
  log_.note(Trouble::kDiverged, estimate.stamp);
  filter_.reset();
  starter_ = Starter(calibration_, options_.filter);
  estimate_ = Estimate();
  estimate_.stamp = corners.stamp + to_nanoseconds(calibration_.time_offset);
  estimate_.status = Status::kLost;
}

void Odometry::add_constraints(std::span<const PoseConstraint> constraints) {
  if (!filter_ || constraints.empty()) return;
  const auto timer = log_.time("filter");
  const int accepted = filter_->add_constraints(constraints);
  log_.count("objects_used", accepted);
  log_.count("objects_gated", static_cast<int>(constraints.size()) - accepted);
  publish(*filter_, estimate_.status);
}

void Odometry::publish(const Filter& filter, Status status) {
  estimate_ = filter.estimate();
  estimate_.status = status;
  if (!health_.contradicted()) last_trusted_ = estimate_.world_from_imu;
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
