#pragma once

// The rig's frame is the first camera's, at the instant of its middle row. Every stored camera pose is of that frame.

#include <vector>

#include "core/types.h"
#include "orcvio/calibration.h"

namespace orcvio {

/// How the rig moves while a rolling shutter reads a frame out, in the rig's own axes.
struct RigMotion {
  Vector3 velocity = Vector3::Zero();
  Vector3 angular_velocity = Vector3::Zero();
  Vector3 angular_acceleration = Vector3::Zero();

  /// The rig's pose some milliseconds later, or earlier, in its present frame.
  [[nodiscard]] Pose after(double seconds) const;
  /// The derivative of that pose by the time, as a twist on its left.
  [[nodiscard]] Vector6 twist_rate(double seconds) const;
};

struct MountedCamera {
  Lens lens;
  Pose rig_from_camera = Pose::Identity();
  double readout_time = 0;  ///< 0 for a global shutter, and while it is unknown.

  /// From -0.5 in the top row to 0.5 in the bottom one.
  [[nodiscard]] double row_share(const Vector2& pixel) const { return pixel.y() / (lens.height - 1) - 0.5; }
  /// Seconds from the frame's instant to the exposure of the pixel's row.
  [[nodiscard]] double row_delay(const Vector2& pixel) const { return readout_time * row_share(pixel); }
  /// Where the camera was when it exposed the pixel's row.
  [[nodiscard]] Pose rig_from_view(const RigMotion& motion, const Vector2& pixel) const;
};

using CameraRig = std::vector<MountedCamera>;

CameraRig camera_rig(const Calibration& calibration);
/// The reverse. The first camera keeps its pose on the IMU.
void set_cameras(Calibration& calibration, const CameraRig& cameras);

}  // namespace orcvio
