#pragma once

// The zero-velocity update.

#include <deque>

#include "filter/corners.h"
#include "filter/state.h"

namespace orcvio {

/// Tells whether the image has stopped moving. An IMU alone cannot tell rest from constant velocity.
class StillnessWatch {
 public:
  explicit StillnessWatch(double pixel_noise);

  /// Whether this frame looks like the one at which a quarter of a second of stillness, or more, began.
  bool add(const CornerFrame& frame);

 private:
  double tolerance_;
  CornerFrame reference_;
  bool still_ = false;
};

/// Appends the paper's rows, which say that over the steps the IMU read only its biases and gravity, and three that say
/// that it has no velocity. They test for rest; as propagation has used the readings, they must not update as well.
void append_rest_test(const State& state, std::span<const ImuStep> steps, SparseRows& rows);

/// Appends rows that say that the IMU has no velocity, and that the newest clone is where the one before it was.
void append_rest(const State& state, SparseRows& rows);

}  // namespace orcvio
