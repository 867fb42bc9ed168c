#pragma once

// Negated accelerations fit the images perfectly, but in a world mirrored through the camera, with every point behind
// it. Their size gives nothing away, and nor does gravity's direction, as a camera may hang upside down. So this
// compares the camera's path, with its points in front, with the path that the accelerometer gives.

#include <span>

#include "tools/diagnosis/gyroscope_fit.h"

namespace orcvio {

/// Stretches of about a second in which the two paths bend clearly the same way, or clearly the opposite way.
struct SignVotes {
  int alike = 0;
  int opposite = 0;
};

/// `camera_position` is in the IMU's frame.
SignVotes compare_paths(std::span<const Clip> clips, const GyroscopeModel& gyroscope, const Vector3& camera_position);

}  // namespace orcvio
