#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "orcvio/calibration.h"

namespace orcvio::simulation {

struct Settings {
  std::string scene = "street";     ///< Or "lab".
  std::filesystem::path path = {};  ///< TUM or KITTI poses to follow, with the scene built around them.
  std::uint64_t seed = 1;           ///< Of the noise and the replaced cars, and of the world unless it has its own.
  std::optional<std::uint64_t> world_seed = {};

  int laps = 1;
  double duration = 0;  ///< Seconds before the end or the final stop; 0 means all the laps.
  double start = 0;     ///< Seconds of the route to skip. The run then starts in motion.
  double rest = 0;      ///< Seconds of standing still at the end.
  bool reverse = false;

  std::string lens = "pinhole";  ///< One of `lens_names()`.
  double frame_rate = 0;         ///< Hz; 0 means the scene's own.
  double time_offset = 0;        ///< Seconds, left out of the calibration: t_imu = t_camera + time_offset.
  std::string rig = "mono";      ///< One of `rig_names()`.
  double readout_time = 0;       ///< Seconds from the top row to the bottom one. A stamp is the middle row's.
  bool declare_readout = false;  ///< Otherwise the calibration leaves it out.
  ImuNoise imu_noise = {};
  bool noise = true;   ///< Off: every measurement is exact, with no bias, miss or false alarm.
  int features = 150;  ///< Tracked corners per camera and frame; 0 for none.
  double pixel_noise = 0.5;
  bool keypoints = true;
  // What real sensors have and their calibrations leave out. Each is a factor on a typical amount.
  double track_drift = 1;
  double lens_error = 1;
  double vibration = 1;

  bool identical_cars = false;  ///< One model, evenly spaced.
  double replaced_cars = 0;     ///< The share of parked cars that `seed` swaps for others.
  int moving_cars = 0;
  double hidden_chairs = 0;  ///< The share of each chair's height, from the floor up, that the detector does not see.
};

}  // namespace orcvio::simulation
