#include "rig.h"

#include <orcvio/error.h>
#include <orcvio/image_io.h>

namespace orcvio_ros {
namespace {

orcvio::Calibration read_files(Middleware& ros, const Settings& settings) {
  std::vector<std::filesystem::path> files = {settings.calibration, settings.imu_calibration};
  if (files.back().empty()) files.pop_back();
  std::vector<std::string> warnings;
  orcvio::Calibration calibration = settings.camera < 0 ? orcvio::read_rig_calibration(files, warnings)
                                                        : orcvio::read_calibration(files, settings.camera, warnings);
  for (const std::string& warning : warnings) ros.warn(warning);
  return calibration;
}

void keep_other_cameras(Middleware& ros, std::size_t count, const std::string& why, orcvio::Calibration& calibration) {
  for (; calibration.other_cameras.size() > count; calibration.other_cameras.pop_back())
    ros.warn("camera " + std::to_string(calibration.other_cameras.size()) + " is left out: " + why);
}

bool is_same_topic(const std::string& name, const std::string& resolved) {
  return name == resolved || "/" + name == resolved;
}

/// The calibration's own names are trusted only if the first camera still has its one.
void assign_topics(Middleware& ros, const std::vector<std::string>& named, orcvio::Calibration& calibration) {
  std::vector<orcvio::RigCamera>& others = calibration.other_cameras;
  if (named.size() > others.size()) {
    throw orcvio::InputError("~other_images names " + std::to_string(named.size()) + " topics, but " +
                             std::to_string(others.size()) + " other cameras are calibrated and asked for");
  }
  std::size_t count = 0;
  for (; count < named.size(); ++count) others[count].image_topic = named[count];
  if (named.empty() && is_same_topic(calibration.image_topic, ros.resolve("image"))) {
    while (count < others.size() && ros.is_topic_name(others[count].image_topic)) ++count;
  }
  keep_other_cameras(ros, count, "name its topic in ~other_images", calibration);
  calibration.image_topic = "image";
}

void assign_masks(Middleware& ros, const std::vector<std::string>& paths, orcvio::Calibration& calibration) {
  if (paths.size() == 1 && paths[0].empty()) return;
  if (paths.size() > 1 + calibration.other_cameras.size())
    throw orcvio::InputError("~other_masks names more masks than there are other cameras");
  keep_other_cameras(ros, paths.size() - 1, "it has no mask in ~other_masks", calibration);
  for (int index = 0; index < calibration.camera_count(); ++index) {
    if (paths[index].empty()) continue;
    orcvio::RigCamera camera = calibration.camera(index);
    camera.mask = orcvio::read_image(paths[index]);
    const orcvio::Lens& lens = camera.lens;
    if (camera.mask.width() != lens.width || camera.mask.height() != lens.height) {
      throw orcvio::InputError(paths[index], "a mask must have the frames' size, " + std::to_string(lens.width) +
                                                 " x " + std::to_string(lens.height));
    }
    calibration.set_camera(index, camera);
  }
}

}  // namespace

orcvio::Calibration rig_from_files(Middleware& ros, const Settings& settings) {
  orcvio::Calibration calibration = read_files(ros, settings);
  assign_topics(ros, settings.other_images, calibration);
  assign_masks(ros, settings.masks, calibration);
  return calibration;
}

std::optional<orcvio::Calibration> rig_from_drivers(Middleware& ros, const Settings& settings, const Inputs& inputs) {
  if (!inputs.all_have_spoken()) return std::nullopt;
  const std::string& imu = settings.frames.imu.empty() ? inputs.imu_frame() : settings.frames.imu;
  std::vector<orcvio::DriverCamera> cameras = inputs.cameras();
  for (orcvio::DriverCamera& camera : cameras) {
    // One name for both says only that the driver does not tell them apart.
    if (camera.frame == imu)
      throw orcvio::InputError(camera.image_topic, "names the IMU's frame '" + imu + "' as its own; give ~calibration");
    const std::optional<orcvio::Pose> imu_from_frame = ros.look_up(imu, camera.frame, 0);
    if (!imu_from_frame)
      throw orcvio::InputError(missing_transform_text(imu, camera.frame) + "; publish it, or give ~calibration");
    camera.imu_from_frame = *imu_from_frame;
  }
  std::vector<std::string> warnings;
  orcvio::Calibration calibration = orcvio::calibration_from_drivers(cameras, settings.imu_calibration, warnings);
  assign_masks(ros, settings.masks, calibration);
  for (const std::string& warning : warnings) ros.warn(warning);
  return calibration;
}

}  // namespace orcvio_ros
