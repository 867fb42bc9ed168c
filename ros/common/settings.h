#pragma once

#include <orcvio/options.h>

#include "middleware.h"
#include "robot_frames.h"

namespace orcvio_ros {

/// The node's parameters. They are read at the start, and again at each reset.
struct Settings {
  std::filesystem::path calibration;  ///< If it is empty, camera_info and TF describe the cameras.
  std::filesystem::path imu_calibration;
  int camera = -1;
  std::vector<std::string> other_images;
  std::string accelerometer;
  std::vector<std::string> masks;  ///< The first camera's, which may be empty, and then the others'.
  std::filesystem::path detector;
  std::filesystem::path map;
  orcvio::Options options;
  FrameSettings frames;
};

/// Throws InputError.
Settings read_settings(Middleware& ros);

/// The services that save read it again, so that a run which began without one can still be saved.
std::filesystem::path out_parameter(Middleware& ros);

}  // namespace orcvio_ros
