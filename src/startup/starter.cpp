#include "startup/starter.h"

#include "geometry/lie.h"
#include "support/time.h"

namespace orcvio {
namespace {

constexpr int kLeastStartCorners = 15;

Start make_start(std::vector<CornerFrame> keyframes, const BundleSolution& solution, const StartPrior& prior) {
  Start start;
  const std::vector<InertialState>& states = solution.path.states;
  start.prior = prior;
  start.time_offset = to_seconds(states.front().stamp - keyframes.front().stamp);
  start.pixel_noise_factor = std::sqrt(std::max(1.0, solution.misfit));
  start.typical_inverse_depth = solution.typical_inverse_depth;
  for (std::size_t k = 0; k < keyframes.size(); ++k) {
    start.keyframes.push_back({std::move(keyframes[k]), states[k]});
    start.keyframes.back().imu.world_from_imu.translation() -= states.front().world_from_imu.translation();
  }
  return start;
}

}  // namespace

Starter::Starter(Calibration calibration, const FilterOptions& options)
    : calibration_(std::move(calibration)), options_(options), stillness_(options.pixel_noise) {}

StartPrior Starter::prior() const {
  StartPrior result;
  if (!options_.estimate_time_offset) result.time_offset = 1e-9;
  return result;
}

std::optional<Start> Starter::add_frame(CornerFrame frame, const ImuBuffer& imu, const LengthSource& length_source) {
  constexpr double kShortestSpan = 0.49;
  constexpr double kAttemptPeriod = 0.09;
  constexpr double kLongestAttemptPeriod = 0.75;
  constexpr Timestamp kImuSlack = 50'000'000;
  const Timestamp stamp = frame.stamp;
  const Timestamp instant = stamp + to_nanoseconds(calibration_.time_offset);
  const bool covered = !imu.empty() && imu.oldest() <= instant + kImuSlack && imu.newest() >= instant - kImuSlack;
  if (!covered || frame.corners.size() < kLeastStartCorners) {
    waiting_for_ = covered ? "corners to follow: the frames show too little texture"
                           : "IMU samples at the time of the frames: the two clocks may not overlap";
    frames_.clear();
    last_solution_.reset();
    return std::nullopt;
  }
  if (!first_stamp_) first_stamp_ = stamp;
  const bool still = stillness_.add(frame);
  frames_.push_back(std::move(frame));
  while (to_seconds(stamp - frames_.front().stamp) > kLongestSpan) frames_.pop_front();
  if (still) return start_at_rest(imu);

  if (to_seconds(stamp - frames_.front().stamp) < kShortestSpan) {
    waiting_for_ = "half a second of frames in which corners can be followed";
    return std::nullopt;
  }
  // Attempts grow rarer as they grow dearer, so that a start that cannot succeed still keeps up with the camera.
  const double period = std::clamp(0.15 * seconds_waited(), kAttemptPeriod, kLongestAttemptPeriod);
  if (last_attempt_ && to_seconds(stamp - *last_attempt_) < period) return std::nullopt;
  last_attempt_ = stamp;
  return start_in_motion(imu, length_source);
}

std::optional<Start> Starter::start_at_rest(const ImuBuffer& imu) {
  constexpr Timestamp kAveraged = 240'000'000;
  const Timestamp instant = frames_.back().stamp + to_nanoseconds(calibration_.time_offset);
  const ImuStep mean = mean_step(imu.steps(instant - kAveraged, instant));
  if (std::abs(mean.specific_force.norm() - kGravity) > 1 || mean.angular_velocity.norm() > 0.3) {
    waiting_for_ = "the IMU to read gravity alone, as the image is still: its units may not be m/s^2 and rad/s";
    return std::nullopt;
  }
  const Pose level = make_pose(level_from(mean.specific_force), Vector3::Zero());
  Start start;
  start.keyframes.push_back({frames_.back(), {instant, level, Vector3::Zero(), mean.angular_velocity}});
  start.prior = prior();
  start.prior.tilt = 0.02;
  start.prior.velocity = 0.02;
  start.prior.gyroscope_bias = 0.005;
  start.time_offset = calibration_.time_offset;
  return start;
}

std::vector<CornerFrame> Starter::pick_keyframes() const {
  const int last = static_cast<int>(frames_.size()) - 1;
  const int intervals = std::min(last, options_.window - 1);
  std::vector<CornerFrame> keyframes;
  for (int k = 0; k <= intervals; ++k) keyframes.push_back(frames_[k * last / intervals]);
  return keyframes;
}

BundleSolution Starter::best_solution(StartBundle& bundle, const InertialPath& path) {
  if (last_solution_) {
    BundleSolution warm = bundle.solve(path.parameters_through(*last_solution_));
    if (explains_the_images(warm) && !well_conditioned(warm)) return warm;
    // A solution about to be accepted must first beat those from other beginnings.
    BundleSolution cold = bundle.solve_from_nothing(0.2, false);
    return warm.cost <= cold.cost ? warm : cold;
  }
  BundleSolution indoors = bundle.solve_from_nothing(0.4, false);
  BundleSolution outdoors = bundle.solve_from_nothing(0.05, true);
  return indoors.cost <= outdoors.cost ? indoors : outdoors;
}

double Starter::seconds_waited() const { return to_seconds(frames_.back().stamp - first_stamp_.value_or(0)); }

bool Starter::explains_the_images(const BundleSolution& solution) const {
  constexpr double kLeastInFront = 0.85;
  // A misfit that outlasts several attempts is more likely the camera's own noise than a wrong solution.
  const double worst_misfit = std::clamp(3 * seconds_waited(), 3.0, 10.0);
  return solution.misfit < worst_misfit && solution.share_in_front > kLeastInFront;
}

bool Starter::well_conditioned(const BundleSolution& solution) const {
  // The longer the wait, the rougher a start is worth having. The filter's covariance will say how rough it is.
  const double share = std::clamp(0.15 * seconds_waited(), 0.1, 0.2);
  constexpr double kNegligibleSpeed = 0.03;
  double speed = 0;
  for (const InertialState& state : solution.path.states) speed = std::max(speed, state.velocity.norm());
  return solution.velocity_sigma < kNegligibleSpeed + share * speed;
}

std::optional<Start> Starter::start_in_motion(const ImuBuffer& imu, const LengthSource& length_source) {
  std::vector<CornerFrame> keyframes = pick_keyframes();
  std::vector<Timestamp> stamps;
  stamps.reserve(keyframes.size());
  for (const CornerFrame& keyframe : keyframes) stamps.push_back(keyframe.stamp);
  const InertialPath path(calibration_, imu, stamps, prior());
  StartBundle bundle(calibration_.lens, options_.pixel_noise, path, keyframes);
  waiting_for_ = "corners that last for several frames: the motion may be too fast, or the frames blurred";
  if (bundle.track_count() < kLeastStartCorners) return std::nullopt;

  BundleSolution solution = best_solution(bundle, path);
  waiting_for_ = "a motion that both the frames and the IMU agree with: the calibration, clocks or units may be wrong";
  last_solution_.reset();
  if (!explains_the_images(solution)) return std::nullopt;
  last_solution_ = solution.path.states.front();
  Start start = make_start(keyframes, solution, prior());
  if (well_conditioned(solution)) return start;

  waiting_for_ = "a change of speed, a stop, or objects of known size: constant velocity does not show the scale";
  // Over a shorter stretch few objects are passed, and those few are seen from one side.
  constexpr double kShortestSurvey = 1.5;
  if (to_seconds(stamps.back() - stamps.front()) < kShortestSurvey) return std::nullopt;
  std::vector<StampedPose> cameras;
  for (const CornerFrame& frame : frames_) {
    cameras.push_back({frame.stamp, camera_pose_in(start, frame.stamp, calibration_.imu_from_camera, imu)});
  }
  const std::optional<KnownLength> length = length_source ? length_source(cameras) : std::nullopt;
  if (!length) return std::nullopt;
  Eigen::VectorXd guess = solution.parameters;
  guess.segment<3>(InertialPath::kFirstVelocity) *=
      length->metres / (cameras.back().pose.translation() - cameras.front().pose.translation()).norm();
  solution = bundle.solve(guess, length);
  if (!explains_the_images(solution) || !well_conditioned(solution)) return std::nullopt;
  start = make_start(keyframes, solution, prior());
  const std::vector<Pose>& solved = solution.path.world_from_cameras;
  start.constraints.push_back(
      length_constraint({stamps.front(), solved.front()}, {stamps.back(), solved.back()}, *length));
  return start;
}

Start known_start(const InertialState& state, CornerFrame frame, const Calibration& calibration, const ImuBuffer& imu) {
  const InertialState at_frame = state_at(state, frame.stamp + to_nanoseconds(calibration.time_offset), imu);
  Start start;
  start.keyframes.push_back({std::move(frame), at_frame});
  start.time_offset = calibration.time_offset;
  start.prior = kKnownStartPrior;
  if (state.gyroscope_bias.isZero(0)) start.prior.gyroscope_bias = StartPrior().gyroscope_bias;
  if (state.accelerometer_bias.isZero(0)) start.prior.accelerometer_bias = StartPrior().accelerometer_bias;
  return start;
}

Pose camera_pose_in(const Start& start, Timestamp camera_stamp, const Pose& imu_from_camera, const ImuBuffer& imu) {
  const auto distance = [&](const Start::Keyframe& keyframe) { return std::abs(keyframe.frame.stamp - camera_stamp); };
  const InertialState& nearest = std::ranges::min_element(start.keyframes, {}, distance)->imu;
  return state_at(nearest, camera_stamp + to_nanoseconds(start.time_offset), imu).world_from_imu * imu_from_camera;
}

}  // namespace orcvio
