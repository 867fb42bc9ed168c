#include "mapping/keyframes/keyframe_recorder.h"

#include <algorithm>
#include <cmath>

#include "core/lie.h"
#include "core/time.h"

namespace orcvio::mapping {
namespace {

/// The IMU's motion over an interval, from rest at the origin and without gravity.
InertialState free_motion(const ImuBuffer& imu, Timestamp from, Timestamp to, const InertialState& biases) {
  InertialState motion{to, Pose::Identity(), Vector3::Zero(), biases.gyroscope_bias, biases.accelerometer_bias};
  for (const ImuStep& step : imu.steps(from, to)) advance(motion, step);
  const double seconds = to_seconds(to - from);
  motion.velocity.z() += kGravity * seconds;
  motion.world_from_imu.translation().z() += 0.5 * kGravity * square(seconds);
  return motion;
}

/// How far the IMU would go in that motion, were it to start from rest with this orientation.
Vector3 shift_from_rest(const Matrix3& orientation, const InertialState& motion, double seconds) {
  return orientation * motion.world_from_imu.translation() - 0.5 * kGravity * square(seconds) * Vector3::UnitZ();
}

std::array<std::uint8_t, 3> colour_at(const Image& image, const Vector2& pixel) {
  const long x = std::clamp<long>(std::lround(pixel.x()), 0, image.width() - 1);
  const long y = std::clamp<long>(std::lround(pixel.y()), 0, image.height() - 1);
  const std::uint8_t* values = image.data() + (y * image.width() + x) * image.channels();
  return image.channels() == 3 ? std::array{values[2], values[1], values[0]} : std::array{*values, *values, *values};
}

int new_point(RecordedRun& run) {
  if (run.spare_points.empty()) {
    run.map.points.emplace_back();
    return static_cast<int>(run.map.points.size()) - 1;
  }
  const int point = run.spare_points.back();
  run.spare_points.pop_back();
  run.map.points[point] = {};
  return point;
}

}  // namespace

void KeyframeRecorder::note_break() {
  last_.reset();
  tracks_.clear();
  if (!trajectory_.poses().empty()) first_trusted_ = trajectory_.poses().back().stamp + 1;
}

void KeyframeRecorder::forget_before(Timestamp stamp) {
  while (!frames_.empty() && frames_.front() < stamp) frames_.pop_front();
}

/// The velocity is the one that takes the IMU from the frame's pose to a later one. A frame before the start is
/// reached by integrating backwards from the first that has a pose.
InertialState KeyframeRecorder::inertial_state(Timestamp stamp, const OdometryBelief& belief) const {
  const Timestamp offset = to_nanoseconds(belief.calibration.time_offset);
  const Pose camera_from_imu = belief.calibration.imu_from_camera.inverse();
  const std::span<const StampedPose> poses = poses_from(stamp);
  const std::span<const StampedPose> later = trajectory_.since(poses.front().stamp + to_nanoseconds(0.5));
  const StampedPose& end = later.empty() ? poses.back() : later.front();
  InertialState state = belief.state;
  state.stamp = stamp + offset;
  state.world_from_imu = poses.front().pose * camera_from_imu;
  if (const double seconds = to_seconds(end.stamp - poses.front().stamp); seconds > 0) {
    const InertialState motion = free_motion(imu_, poses.front().stamp + offset, end.stamp + offset, state);
    const Vector3 shift = (end.pose * camera_from_imu).translation() - state.world_from_imu.translation();
    state.velocity = (shift - shift_from_rest(state.world_from_imu.linear(), motion, seconds)) / seconds;
  }
  const double seconds = to_seconds(poses.front().stamp - stamp);
  const InertialState motion = free_motion(imu_, state.stamp, poses.front().stamp + offset, state);
  const Matrix3 orientation = state.world_from_imu.linear() * motion.world_from_imu.linear().transpose();
  state.velocity -= orientation * motion.velocity - kGravity * seconds * Vector3::UnitZ();
  state.world_from_imu = make_pose(orientation, state.world_from_imu.translation() - seconds * state.velocity -
                                                    shift_from_rest(orientation, motion, seconds));
  return state;
}

void KeyframeRecorder::add_way_to(const InertialState& state, Timestamp stamp, Passage& passage) {
  // Only a rest lasts longer, and its samples may be gone.
  constexpr double kLongestPreintegration = 3;
  // An accelerometer that proves noisy also misses bumps that the camera sees, and the path would shrink to hide them.
  // The slack, as a share of the step, grows with the noise beyond a good unit's: from 0.2 % to some 4 %.
  constexpr double kLeastSlack = 0.002;
  constexpr double kGoodNoise = 0.006;
  constexpr double kSlackOfNoise = 0.75;
  const Timestamp last_stamp = run_.map.keyframes.back().stamp;
  InertialState from = *last_;
  from.gyroscope_bias = state.gyroscope_bias;
  from.accelerometer_bias = state.accelerometer_bias;
  const bool integrates = state.stamp > from.stamp && to_seconds(state.stamp - from.stamp) < kLongestPreintegration;
  const double slack =
      kLeastSlack + kSlackOfNoise * std::max(0.0, passage.imu_noise.accelerometer_noise_density - kGoodNoise);
  if (integrates) passage.inertial.emplace(from, state, imu_, passage.imu_noise, slack);
  const auto way_to = [&](Timestamp frame) -> FrameBetween {
    if (!integrates) return {frame};
    const Pose motion = free_motion(imu_, from.stamp, from.stamp + (frame - last_stamp), from).world_from_imu;
    return {frame, Eigen::Quaterniond(motion.linear()).cast<float>(), motion.translation().cast<float>()};
  };
  for (const Timestamp frame : frames_) {
    if (frame >= stamp) break;
    passage.frames.push_back(way_to(frame));
  }
  passage.whole = way_to(stamp);
}

std::vector<Observation> KeyframeRecorder::observe(const ChosenFrame& frame) {
  // A point ties all of its keyframes to each other, which is what an adjustment's cost grows with. So a long track
  // goes on as a new point, and not all tracks do so at once.
  constexpr int kLongTrack = 20;
  std::unordered_map<std::int64_t, OpenTrack> open;
  std::vector<Observation> observations;
  for (const FeatureObservation& feature : frame.features.features) {
    const auto [track, fresh] = open.try_emplace(feature.id);
    const auto earlier = tracks_.find(feature.id);
    if (fresh && earlier != tracks_.end() &&
        earlier->second.keyframes < kLongTrack + earlier->second.point % kLongTrack) {
      track->second = {earlier->second.point, earlier->second.keyframes + 1};
    } else if (fresh) {
      track->second = {new_point(run_), 1};
      MapPoint& point = run_.map.points[track->second.point];
      const Image& image = frame.images[feature.camera];
      if (!image.empty()) point.colour = colour_at(image, feature.pixel);
    }
    observations.push_back({track->second.point, feature.camera, feature.pixel});
  }
  tracks_ = std::move(open);
  std::ranges::stable_sort(observations, {}, &Observation::point);
  observations.shrink_to_fit();
  return observations;
}

void KeyframeRecorder::follow_trajectory() {
  std::vector<Keyframe>& keyframes = run_.map.keyframes;
  const Timestamp since = keyframes.back().stamp - to_nanoseconds(kRevisedSeconds);
  std::size_t k = std::ranges::lower_bound(keyframes, since, {}, &Keyframe::stamp) - keyframes.begin();
  const auto stored = [&](Timestamp stamp) {
    const Pose* pose = trajectory_.find(stamp);
    return pose != nullptr ? std::optional(*pose) : std::nullopt;
  };
  for (const KeyframeState& state : states_along(run_, k, stored)) keyframes[k++].state = state;
}

void KeyframeRecorder::add(const ChosenFrame& frame, const OdometryBelief& belief) {
  const Timestamp stamp = frame.features.stamp;
  const Pose& imu_from_rig = belief.calibration.imu_from_camera;
  const InertialState state = inertial_state(stamp, belief);
  Passage passage;
  passage.after_break = !last_;
  passage.before_start = stamp < first_trusted_ || trajectory_.find(stamp) == nullptr;
  passage.angular_velocity = imu_.angular_velocity(state.stamp) - state.gyroscope_bias;
  passage.time_offset = belief.calibration.time_offset;
  passage.stamp_sigma = frame.features.stamp_sigma;
  passage.imu_noise = belief.imu_noise;
  passage.track_noise = belief.track_noise;
  if (last_) add_way_to(state, stamp, passage);
  forget_before(stamp + 1);
  last_ = state;

  run_.passages.push_back(std::move(passage));
  run_.map.calibration = belief.calibration;
  run_.map.keyframes.push_back(
      {stamp,
       frame.frame_stamp,
       {state.world_from_imu * imu_from_rig, state.velocity, state.gyroscope_bias, state.accelerometer_bias,
        belief.calibration.time_offset, rig_motion(state, imu_from_rig, imu_)},
       observe(frame),
       {}});
  follow_trajectory();
}

}  // namespace orcvio::mapping
