#pragma once

#include <deque>
#include <functional>
#include <string_view>

#include "startup/start_bundle.h"

namespace orcvio {

/// Given the camera's poses in an unknown unit of length, says how far the first is from the last, if it can.
using LengthSource = std::function<std::optional<KnownLength>(std::span<const StampedPose>)>;

/// Watches the first frames until they determine a state: at once at rest, and by a bundle adjustment in motion.
class Starter {
 public:
  /// The longest stretch of frames that a start uses, in seconds.
  static constexpr double kLongestSpan = 2.5;

  Starter(Calibration calibration, const FilterOptions& options);

  /// Returns a start whose last keyframe is this frame, and whose first is at the origin.
  std::optional<Start> add_frame(CornerFrame frame, const ImuBuffer& imu, const LengthSource& length_source = {});

  /// What the last frame still lacked.
  [[nodiscard]] std::string_view waiting_for() const { return waiting_for_; }

 private:
  [[nodiscard]] std::optional<Start> start_at_rest(const ImuBuffer& imu);
  std::optional<Start> start_in_motion(const ImuBuffer& imu, const LengthSource& length_source);
  [[nodiscard]] std::vector<CornerFrame> pick_keyframes() const;
  BundleSolution best_solution(StartBundle& bundle, const InertialPath& path);
  [[nodiscard]] double seconds_waited() const;
  [[nodiscard]] bool explains_the_images(const BundleSolution& solution) const;
  [[nodiscard]] bool well_conditioned(const BundleSolution& solution) const;
  [[nodiscard]] StartPrior prior() const;

  Calibration calibration_;
  FilterOptions options_;
  StillnessWatch stillness_;
  std::deque<CornerFrame> frames_;
  std::optional<Timestamp> first_stamp_;
  std::optional<Timestamp> last_attempt_;
  std::optional<InertialState> last_solution_;
  std::string_view waiting_for_ = "frames, and IMU samples at their time: the two clocks may not overlap";
};

constexpr StartPrior kKnownStartPrior{
    .tilt = 0.002, .velocity = 0.02, .gyroscope_bias = 0.001, .accelerometer_bias = 0.01};

/// A start from a state that is known, at an instant near the frame's. Biases of exactly zero count as unknown.
Start known_start(const InertialState& state, CornerFrame frame, const Calibration& calibration, const ImuBuffer& imu);

/// The camera's pose at any frame, from the nearest keyframe of the start.
Pose camera_pose_in(const Start& start, Timestamp camera_stamp, const Pose& imu_from_camera, const ImuBuffer& imu);

}  // namespace orcvio
