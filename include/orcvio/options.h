#pragma once

#include <filesystem>

#include "orcvio/object_options.h"
#include "orcvio/odometry_options.h"

namespace orcvio {

/// The defaults are meant to serve every sensor and scene.
struct Options {
  TrackingOptions tracking;
  FilterOptions filter;
  ObjectOptions objects;
};

/// Reads options from YAML. Keys left out keep their defaults; an unknown key throws InputError.
Options read_options(const std::filesystem::path& path);

}  // namespace orcvio
