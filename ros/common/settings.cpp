#include "settings.h"

#include <orcvio/error.h>
#include <orcvio/option_fields.h>

#include <iterator>
#include <sstream>

namespace orcvio_ros {
namespace {

std::string text_parameter(Middleware& ros, const std::string& name, const std::string& meaning) {
  return ros.parameter<std::string>(name, "", meaning);
}

std::vector<std::string> words_parameter(Middleware& ros, const std::string& name, const std::string& meaning) {
  std::istringstream text(text_parameter(ros, name, meaning));
  return {std::istream_iterator<std::string>(text), {}};
}

orcvio::Options option_parameters(Middleware& ros) {
  const std::string config = text_parameter(ros, "config", "Options as YAML; see orcvio config.");
  orcvio::Options options = config.empty() ? orcvio::Options() : orcvio::read_options(config);
  if (ros.parameter("refine", false, "Short for options.map.refine.")) options.map.refine = true;
  for (const orcvio::OptionField& field : orcvio::option_fields(options)) {
    std::visit([&](auto* value) { *value = ros.parameter("options." + field.key, *value, field.meaning); },
               field.value);
    validate(field);
  }
  return options;
}

FrameSettings frame_parameters(Middleware& ros, bool has_calibration) {
  FrameSettings frames;
  frames.map = ros.parameter("map_frame", frames.map, "The frame that loops and a given map correct.");
  frames.odom = ros.parameter("odom_frame", frames.odom, "The frame in which poses do not jump.");
  frames.base = text_parameter(ros, "base_frame", "The robot's frame, which TF joins to the IMU's. Empty for the IMU.");
  frames.imu = text_parameter(ros, "imu_frame", "The IMU's frame.");
  frames.camera = ros.parameter("camera_frame", frames.camera, "The first camera's optical frame, as refined.");
  frames.publish_map = ros.parameter("publish_map_tf", true, "Publish map to odom.");
  frames.publish_odom = ros.parameter("publish_odom_tf", true, "Publish odom to the base.");
  // Where TF describes the robot, it has the camera already, and a frame may have only one parent.
  frames.publish_camera =
      ros.parameter("publish_camera_tf", has_calibration && frames.base.empty(), "Publish the IMU to the camera.");
  return frames;
}

}  // namespace

Settings read_settings(Middleware& ros) {
  Settings settings;
  settings.calibration = text_parameter(ros, "calibration", "A calibration file. Empty for camera_info and TF.");
  settings.imu_calibration = text_parameter(ros, "imu_calibration", "The IMU's file, if it has its own.");
  settings.camera = ros.parameter("camera", -1, "That one of the calibration's cameras alone; -1 for all.");
  settings.other_images = words_parameter(ros, "other_images", "The other cameras' topics, with spaces between them.");
  settings.accelerometer = text_parameter(ros, "accelerometer", "Its topic, if imu has only the gyroscope.");
  settings.masks = words_parameter(ros, "other_masks", "The other cameras' masks, with spaces between them.");
  settings.masks.insert(settings.masks.begin(),
                        text_parameter(ros, "mask", "An image whose black pixels are never used."));
  settings.detector = text_parameter(ros, "detector", "A network for the node to run.");
  settings.map = text_parameter(ros, "map", "A result folder or an objects.json to find the robot in.");
  settings.options = option_parameters(ros);
  settings.frames = frame_parameters(ros, !settings.calibration.empty());
  return settings;
}

std::filesystem::path out_parameter(Middleware& ros) {
  return text_parameter(ros, "out", "A folder for the trajectory and the map.");
}

}  // namespace orcvio_ros
