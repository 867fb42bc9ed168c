#pragma once

#include "core/time.h"
#include "odometry/odometry.h"

namespace orcvio {

/// Whether both sensors were silent for so long between two frames that the odometry can only guess at the way.
inline bool silent_between(const Odometry& odometry, Timestamp earlier, Timestamp later) {
  constexpr double kLongestSilence = 0.4;
  if (to_seconds(later - earlier) < kLongestSilence) return false;
  const Timestamp offset = to_nanoseconds(odometry.calibration().time_offset);
  return mean_step(odometry.imu().steps(earlier + offset, later + offset)).sample_gap > kLongestSilence;
}

}  // namespace orcvio
