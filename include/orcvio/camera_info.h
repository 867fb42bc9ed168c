#pragma once

// A calibration from what ROS's drivers publish.

#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "orcvio/calibration.h"

namespace orcvio {

/// The content of a sensor_msgs/CameraInfo. Its matrices are stored by rows.
struct CameraInfo {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::string distortion_model;
  std::vector<double> distortion;
  std::array<double, 9> camera_matrix = {};
  std::array<double, 9> rectification = {};
  std::array<double, 12> projection = {};  ///< Of the rectified image.
  std::array<std::uint32_t, 2> binning = {};
  std::array<std::uint32_t, 4> region = {};  ///< Of interest: left, top, height and width.
};

/// What a driver says of one camera.
struct DriverCamera {
  std::string image_topic;  ///< A name such as image_rect says that the frames are rectified.
  std::string frame;        ///< As the images' headers name it.
  Eigen::Vector2i image_size = Eigen::Vector2i::Zero();
  CameraInfo info;
  Pose imu_from_frame = Pose::Identity();
};

/// Reads the cameras as those of a bag are read. Of `imu_file`, which may be empty, only the IMU's noise and intrinsics
/// are taken. Adds to `warnings`, and throws InputError if a camera is unusable.
Calibration calibration_from_drivers(const std::vector<DriverCamera>& cameras, const std::filesystem::path& imu_file,
                                     std::vector<std::string>& warnings);

}  // namespace orcvio
