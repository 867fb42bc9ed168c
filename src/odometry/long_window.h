#pragma once

#include <deque>

#include "odometry/initialization/initializer.h"

namespace orcvio {

/// The frames of the last several seconds, kept so that a review can solve them again.
///
/// A filter linearises each measurement once, at whatever scale and gravity it then believes, and cannot take that
/// back. Solving the whole window again can, as ORB-SLAM3's repeated inertial optimisation does (Campos and others,
/// 2021). What was known before the window enters as the speed at its first frame, like DM-VIO's delayed
/// marginalisation (von Stumberg and Cremers, 2022) reduced to the one number that matters.
class LongWindow {
 public:
  static constexpr double kSeconds = 8;

  /// The frames that led to the filter's start.
  explicit LongWindow(std::span<const FilterSeed::Keyframe> frames);

  /// Takes each later frame with the filter's estimate there, and its `past_correction`.
  void add(const FeatureFrame& frame, const Estimate& estimate, const Vector3& past_correction, double speed_sigma);

  /// The camera's path at every frame, without the jumps that updates make.
  [[nodiscard]] std::vector<StampedPose> path(const Pose& imu_from_camera) const;
  [[nodiscard]] Timestamp first_stamp() const { return entries_.front().frame.stamp; }

  /// A new seed at the last frame, with the first frame at the position and heading of `first_pose`. Nothing if there
  /// is no plausible solution.
  [[nodiscard]] std::optional<Initialization> solve(const Msckf& filter, const Pose& first_pose, const ImuBuffer& imu,
                                                    const ScaleVotes& objects) const;
  /// Takes the states of a start that `solve` gave.
  void adopt(const Initialization& start);

 private:
  struct Entry {
    FeatureFrame frame;
    InertialState state;
    // As known at this frame.
    double speed = 0;
    double speed_sigma = 0;
    Matrix6 pose_covariance = Matrix6::Zero();
  };

  std::deque<Entry> entries_;
};

}  // namespace orcvio
