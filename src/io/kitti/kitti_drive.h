#pragma once

// A drive of KITTI's raw data, as downloaded.

#include "io/sources/source.h"

namespace orcvio {

/// The folder itself if it is a drive, or the one drive in a day's folder.
std::optional<std::filesystem::path> find_kitti_drive(const std::filesystem::path& folder);

/// Reads the left colour camera if it is there, and the IMU of the GPS/INS unit.
void open_kitti(const std::filesystem::path& drive, const RecordingOptions& options, ReadWarnings& warnings,
                Sources& sources);

/// Those of the camera that `open_kitti` picks by itself.
std::vector<Timestamp> read_kitti_frame_stamps(const std::filesystem::path& drive);

/// The GPS/INS unit's poses, with x east and y north of its first position.
std::vector<StampedPose> read_kitti_poses(const std::filesystem::path& drive);

}  // namespace orcvio
