#pragma once

#include "io/calibration/rig.h"

namespace orcvio {

/// Adds a file of Kalibr, OpenVINS, EuRoC or VINS-Mono, recognised by its keys.
void read_rig_yaml(const std::filesystem::path& path, int camera, Rig& rig);

}  // namespace orcvio
