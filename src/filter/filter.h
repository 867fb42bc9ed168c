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
  double extrinsic_turn = 0.1 * kDegree;
};

/// Where the filter begins: one keyframe, or several whose states have been fitted together.
struct Start {
  struct Keyframe {
    CornerFrame frame;
    InertialState imu;
  };

  /// What a fit knows of the keyframes. It has used their corners.
  struct Fit {
    /// Of each keyframe's orientation, velocity and position, as the filter's errors about `pivot`; then of the biases
    /// and the time offset.
    Eigen::MatrixXd covariance;
    Eigen::VectorXd by_size_bias;  ///< How those errors follow that of the objects' common size.
    Vector3 pivot = Vector3::Zero();
    Matrix6 gauge_covariance = Matrix6::Zero();  ///< Of the pose at the pivot, as in `Estimate`.
    /// What a filter makes of an unknown scale is mostly its own bias, so it leaves it as it is until the next fit.
    bool scale_unknown = false;
  };

  std::vector<Keyframe> keyframes;
  StartPrior prior;  ///< A fit replaces what it has of this.
  std::optional<Fit> fit;
  /// Of the extrinsics and the intrinsics, where an earlier filter has refined them. With the prior's instead, each new
  /// start would let them wander again.
  std::optional<Eigen::MatrixXd> calibration_covariance;
  double time_offset = 0;
  double typical_inverse_depth = 0.2;
  // Where they have been found to differ from the declared ones.
  std::optional<TrackNoise> track_noise;
  std::optional<ImuNoise> imu_noise;
};

struct FrameReport : CornerReport {
  bool keyframe = false;
  bool at_rest = false;
  Vector3 velocity_correction = Vector3::Zero();  ///< What the images made of the velocity that the IMU predicted.

  /// Whether most corners contradicted the prediction, as after a knock that the IMU misread.
  [[nodiscard]] bool jolted() const {
    constexpr int kFewRejections = 15;
    return rejected > std::max(accepted, kFewRejections);
  }
};

/// The multi-state constraint Kalman filter: the IMU, the calibration, a window of keyframes and a few landmarks.
class Filter {
 public:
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
  [[nodiscard]] ImuNoise imu_noise() const;
  [[nodiscard]] const TrackNoise& track_noise() const { return corners_.noise(); }
  [[nodiscard]] double typical_inverse_depth() const { return corners_.typical_inverse_depth(); }
  /// In the IMU's own axes, where a doubt about the heading does not count, and in the direction known least.
  [[nodiscard]] double velocity_sigma() const;
  [[nodiscard]] double scale_sigma() const { return scale_sigma_; }
  /// The sum of what updates have added to the position at the keyframe before them, rather than to the motion since.
  [[nodiscard]] const Vector3& past_correction() const { return past_correction_; }
  [[nodiscard]] Eigen::MatrixXd calibration_covariance() const;
  [[nodiscard]] const FilterOptions& options() const { return options_; }
  [[nodiscard]] const State& state() const { return state_; }

 private:
  void set_prior(const StartPrior& prior);
  void adopt_fit(const Start& start, const ImuBuffer& imu);
  std::vector<ImuStep> propagate_to(Timestamp imu_stamp, const ImuBuffer& imu);
  void clone_camera(Timestamp frame_stamp, const ImuBuffer& imu);
  Surprise update(const Clone& past);
  bool rests(std::span<const ImuStep> steps);
  [[nodiscard]] Pose step_since_keyframe() const;
  [[nodiscard]] bool deserves_keyframe(const CornerFrame& frame, const Parallax& parallax) const;
  int append_constraints(std::span<const PoseConstraint> constraints);

  FilterOptions options_;
  State state_;
  CornerUpdate corners_;
  StillnessWatch stillness_;
  CornerFrame last_keyframe_;
  bool resting_ = false;
  Timestamp scale_held_until_ = std::numeric_limits<Timestamp>::min();
  double last_step_ = 0;  ///< In metres, from the frame before.
  Vector3 past_correction_ = Vector3::Zero();
  double scale_sigma_ = 1;
  NoiseTuner noise_;
  SparseRows rows_;
  Updater updater_;
};

}  // namespace orcvio
