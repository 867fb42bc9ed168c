#pragma once

#include <map>
#include <optional>

#include "orcvio/calibration.h"

namespace orcvio {

/// Where a value was read, so that a diagnosis can name the line to change.
struct Setting {
  std::string place;  ///< "file:line"
  std::string key;
};

/// What the files read so far say of a rig. Later files override earlier ones.
struct Rig {
  std::optional<Lens> lens;
  std::optional<Pose> imu_from_camera;
  std::optional<Pose> body_from_camera;  ///< EuRoC gives each sensor on a body.
  Pose body_from_imu = Pose::Identity();
  double time_offset = 0;
  std::optional<ImuNoise> imu_noise;
  std::string image_topic;
  std::string imu_topic;
  /// By "extrinsics", "time_offset", "resolution", "intrinsics" or the name of a member of ImuNoise.
  std::map<std::string, Setting> settings;
  std::vector<std::filesystem::path> files;
};

/// Adds a YAML file, recognised by its content, or a folder that holds a recording's calibration.
void read_rig(const std::filesystem::path& path, int camera, Rig& rig);

/// Adds the parts that `rig` lacks from a recording's own folder, as far as that has them.
void complete_rig(const std::filesystem::path& folder, int camera, Rig& rig);

/// Throws InputError if a part is missing or unusable. With no IMU, the camera may be the body.
Calibration to_calibration(const Rig& rig, bool needs_imu = true);

/// The folder that holds cam0 and imu0, given it or its parent.
std::optional<std::filesystem::path> find_euroc_root(const std::filesystem::path& folder);

}  // namespace orcvio
