#pragma once

#include <filesystem>
#include <vector>

#include "tools/simulation/motion.h"

namespace orcvio::simulation {

/// Smoothed poses at even intervals, of a body whose x axis is forward and z axis up, in a world whose z axis is up.
struct GivenPath {
  std::vector<Pose> poses;
  double interval = 0;  ///< Seconds.
};

/// Reads TUM poses, or KITTI's camera poses at 10 Hz. Throws InputError.
GivenPath read_given_path(const std::filesystem::path& file);

/// Makes the heights agree where the path comes back to a place; elsewhere they stay as they are.
void level_revisits(GivenPath& path);

Route route_along(const GivenPath& path);

}  // namespace orcvio::simulation
