#include <fmt/core.h>

#include <algorithm>

#include "io/calibration/camera_info.h"
#include "io/calibration/other_cameras.h"
#include "io/calibration/rig_files.h"
#include "io/calibration/sensor_names.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

Rig rig_of_driver(const DriverCamera& camera, const std::vector<DriverCamera>& cameras) {
  const std::string place = "the camera_info of " + camera.image_topic;
  const CameraInfo info = fitted_to_frames(camera.info, camera.image_size);
  const bool rectified = is_named_rectified(camera.image_topic);
  Rig rig = rig_of_frames(info, place, rectified);
  if (const Lens lens = rig.lens().value_or(Lens()); Eigen::Vector2i(lens.width, lens.height) != camera.image_size) {
    throw InputError(place, fmt::format("describes frames of {} x {}, but they have {} x {}", lens.width, lens.height,
                                        camera.image_size.x(), camera.image_size.y()));
  }
  const auto first = std::ranges::find_if(
      cameras, [&](const DriverCamera& other) { return other.frame == camera.frame && !has_baseline(other.info); });
  rig.imu_from_camera =
      camera.imu_from_frame *
      frame_from_camera(info, rectified, first == cameras.end() ? std::nullopt : rectification_of(first->info));
  rig.image_topic = camera.image_topic;
  return rig;
}

}  // namespace

Calibration calibration_from_drivers(const std::vector<DriverCamera>& cameras, const std::filesystem::path& imu_file,
                                     std::vector<std::string>& warnings) {
  if (cameras.empty()) throw InputError("a rig needs a camera");
  if (std::ssize(cameras) > kMostCameras) throw InputError(too_many_cameras_text());
  Rig first = rig_of_driver(cameras.front(), cameras);
  if (!imu_file.empty()) {
    const Rig imu = read_rig({imu_file}, {});
    first.imu_noise = imu.imu_noise;
    first.imu_intrinsics = imu.imu_intrinsics;
    first.warnings.insert(imu.warnings.begin(), imu.warnings.end());
  }
  Calibration calibration = to_calibration(first);
  for (std::size_t i = 1; i < cameras.size(); ++i) {
    Rig rig = rig_of_driver(cameras[i], cameras);
    calibration.other_cameras.push_back(to_other_camera(rig, first).camera);
    first.warnings.merge(rig.warnings);
  }
  warnings.insert(warnings.end(), first.warnings.begin(), first.warnings.end());
  return calibration;
}

}  // namespace orcvio
