#pragma once

#include "io/calibration/rig.h"
#include "io/text/yaml.h"
#include "orcvio/calibration.h"

namespace orcvio {

/// Adds a file of Kalibr, OpenVINS, EuRoC or VINS-Mono, recognised by its keys.
void read_rig_yaml(const std::filesystem::path& path, int camera, Rig& rig);

/// From `camera_model`, `intrinsics`, `distortion_model`, the coefficients and `resolution`: Kalibr and EuRoC.
Lens read_kalibr_lens(const Yaml& camera);

/// From `model_type` and its parameters: VINS-Mono and VINS-Fusion.
Lens read_vins_lens(const Yaml& camera);

}  // namespace orcvio
