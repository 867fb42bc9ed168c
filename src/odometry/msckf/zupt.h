#pragma once

// The zero-velocity update (ZUPT) of the paper's appendix.

#include <deque>

#include "odometry/msckf/feature_frame.h"
#include "odometry/msckf/state.h"

namespace orcvio {

/// Tells whether the image has stopped moving. An IMU alone cannot tell rest from constant velocity.
class StillnessDetector {
 public:
  explicit StillnessDetector(double pixel_noise);

  /// Whether this frame looks like the one at which a quarter of a second of stillness, or more, began.
  bool add(const FeatureFrame& frame);

 private:
  double tolerance_;
  FeatureFrame reference_;
  bool still_ = false;
};

/// Appends the rows of Eq. (67) and (68), which say that over the steps the IMU read only its biases and gravity, and
/// three that say that it has no velocity. They only test for rest: propagation has used the same readings, so an
/// update with them would count them twice.
void append_zupt_gate(const FilterState& state, std::span<const ImuStep> steps, SparseRows& rows);

/// The ZUPT itself: rows that say that the IMU has no velocity, and that the newest clone is where the one before was.
void append_zupt(const FilterState& state, SparseRows& rows);

}  // namespace orcvio
