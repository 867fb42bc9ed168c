#pragma once

#include "filter/corner_update.h"
#include "filter/imu_buffer.h"
#include "filter/noise_tuner.h"
#include "filter/rest.h"
#include "filter/scale_direction.h"
#include "geometry/pose_constraint.h"

namespace orcvio {

/// Standard deviations of what is believed before any image is seen.
struct StartPrior {
  /// Of position and heading, which define the world's frame. Not quite zero, so that the covariance can be inverted.
  double gauge = 1e-4;
  double tilt = 0.3;
  double velocity = 20;
  double gyroscope_bias = 0.1;
  double accelerometer_bias = 0.1;
  double time_offset = 0.02;
  double extrinsic_shift = 0.005;
  double extrinsic_turn = 0.2 * kDegree;
};

/// Where the filter begins: one keyframe, or several whose states have been fitted together.
struct Start {
  struct Keyframe {
    CornerFrame frame;
    InertialState imu;
  };

  std::vector<Keyframe> keyframes;
  StartPrior prior;  ///< On the first keyframe.
  double time_offset = 0;
  double typical_inverse_depth = 0.2;
  double pixel_noise_factor = 1;  ///< How much noisier than declared the corners seem.
  /// What else is known, such as the distance travelled. The nuisance may be empty.
  std::vector<PoseConstraint> constraints;
};

struct FrameReport : CornerReport {
  bool keyframe = false;
  bool at_rest = false;
  /// Both the images and the IMU had to be thought far noisier than declared: the sign of a wrong state that fits.
  bool strained = false;
  bool jolted = false;  ///< The landmarks overruled the IMU.
};

/// The multi-state constraint Kalman filter: the IMU, the calibration, a window of keyframes and a few landmarks.
class Filter {
 public:
  /// The start's keyframes give the covariance as well as the mean: it is that of one update with all their corners.
  Filter(const Calibration& calibration, const FilterOptions& options, const Start& start, const ImuBuffer& imu);

  /// Propagates to a later frame and updates with its corners.
  FrameReport add_frame(const CornerFrame& frame, const ImuBuffer& imu);

  /// Updates with those constraints on the window that pass the gate, and returns their number.
  int add_constraints(std::span<const PoseConstraint> constraints);

  /// The camera's poses at the keyframes, oldest first.
  [[nodiscard]] std::vector<StampedPose> window() const;
  /// Whether the oldest keyframe leaves at the next frame.
  [[nodiscard]] bool window_full() const { return std::ssize(state_.clones) > options_.window; }

  /// The status is left to the caller.
  [[nodiscard]] Estimate estimate() const;
  /// The noise that it now assumes.
  [[nodiscard]] ImuNoise imu_noise() const { return noise_.tuned(state_.calibration.imu_noise); }
  [[nodiscard]] double pixel_noise() const { return corners_.pixel_noise(); }
  [[nodiscard]] const State& state() const { return state_; }

 private:
  void set_prior(const StartPrior& prior);
  std::vector<ImuStep> propagate_to(Timestamp imu_stamp, const ImuBuffer& imu);
  void observe_landmarks(const CornerFrame& frame, const Vector3& angular_velocity, FrameReport& report);
  Surprise update();
  [[nodiscard]] bool strained() const;
  bool rests(std::span<const ImuStep> steps);
  [[nodiscard]] Pose step_since_keyframe() const;
  [[nodiscard]] bool deserves_keyframe(const CornerFrame& frame, const Parallax& parallax) const;
  /// While the camera turns on the spot no corner has a depth, and the IMU drifts freely. Corners would then be placed
  /// over a baseline that is not there. This pulls back a step that is too long for the parallax.
  void rein_in(const Parallax& parallax);
  int append_constraints(std::span<const PoseConstraint> constraints);

  FilterOptions options_;
  State state_;
  CornerUpdate corners_;
  StillnessWatch stillness_;
  CornerFrame last_keyframe_;
  bool resting_ = false;
  NoiseTuner noise_;
  ScaleGuard scale_guard_;
  SparseRows rows_;
  Updater updater_;
};

}  // namespace orcvio
