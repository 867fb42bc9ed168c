#include "io/calibration/rig.h"

#include <fmt/core.h>

#include "io/calibration/rig_yaml.h"
#include "io/files.h"
#include "io/text/fields.h"
#include "orcvio/error.h"
#include "sensors/lens.h"

namespace orcvio {
namespace {

std::string rig_files(const Rig& rig) { return join({rig.files.begin(), rig.files.end()}); }

}  // namespace

std::optional<std::filesystem::path> find_euroc_root(const std::filesystem::path& folder) {
  if (is_folder(folder / "mav0")) return folder / "mav0";
  if (is_folder(folder / "cam0")) return folder;
  return std::nullopt;
}

void complete_rig(const std::filesystem::path& folder, int camera, Rig& rig) {
  const std::optional<std::filesystem::path> root = find_euroc_root(folder);
  const std::filesystem::path sensors = root.value_or(folder);
  const std::filesystem::path tum_vi = sensors / ".." / "dso";
  if (!rig.lens) {
    const std::filesystem::path own = sensors / fmt::format("cam{}", camera) / "sensor.yaml";
    const auto file =
        first_file({own, tum_vi / "camchain.yaml", folder / "calibration.yaml", folder / "camchain.yaml"});
    if (file || root) read_rig_yaml(file.value_or(own), camera, rig);
  }
  if (!rig.imu_noise) {
    const auto file = first_file({sensors / "imu0" / "sensor.yaml", tum_vi / "imu_config.yaml", folder / "imu.yaml"});
    if (file) read_rig_yaml(*file, camera, rig);
  }
}

void read_rig(const std::filesystem::path& path, int camera, Rig& rig) {
  if (!is_folder(path)) return read_rig_yaml(path, camera, rig);
  complete_rig(path, camera, rig);
  if (rig.files.empty()) throw InputError(path, "holds no calibration; expected mav0/cam0/sensor.yaml");
}

Calibration to_calibration(const Rig& rig, bool needs_imu) {
  if (rig.files.empty()) {
    throw InputError(
        "the input has no calibration of its own; give Kalibr's camchain-imucam.yaml and imu.yaml with --calibration");
  }
  if (!rig.lens) throw InputError(rig_files(rig), "no camera is described; add the camera's file with --calibration");
  if (needs_imu && !rig.imu_from_camera && !rig.body_from_camera) {
    throw InputError(rig_files(rig),
                     "the camera's pose on the IMU is missing; expected T_cam_imu, as in the "
                     "camchain-imucam.yaml that kalibr_calibrate_imu_camera writes");
  }
  const Pose imu_from_camera =
      rig.imu_from_camera.value_or(rig.body_from_imu.inverse() * rig.body_from_camera.value_or(rig.body_from_imu));
  Calibration calibration{*rig.lens,       imu_from_camera, rig.time_offset, rig.imu_noise.value_or(ImuNoise()),
                          rig.image_topic, rig.imu_topic};
  try {
    validate(calibration);
  } catch (const InputError& error) {
    throw InputError(rig_files(rig), error.what());
  }
  return calibration;
}

Calibration read_calibration(const std::vector<std::filesystem::path>& paths, int camera) {
  Rig rig;
  for (const std::filesystem::path& path : paths) read_rig(path, camera, rig);
  return to_calibration(rig);
}

Calibration read_calibration(const std::filesystem::path& path, int camera) {
  return read_calibration(std::vector{path}, camera);
}

}  // namespace orcvio
