#pragma once

#include "io/calibration/rig.h"

namespace orcvio {

/// Adds the lens and the pose of camera 0 to 3, as far as `rig` lacks them, from the three calib_*.txt files in a
/// drive's folder or in its day's. The frames of a "sync" drive are `rectified`; those of an "extract" drive are not.
void read_kitti_camera(const std::filesystem::path& drive, int camera, bool rectified, Rig& rig);

Pose read_kitti_velodyne_from_imu(const std::filesystem::path& drive);

}  // namespace orcvio
