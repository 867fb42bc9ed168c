#pragma once

#include <orcvio/camera_info.h>

#include "inputs.h"
#include "settings.h"

namespace orcvio_ros {

/// The cameras of the calibration file that the settings ask for, with their masks. Each `image_topic` is the one to
/// subscribe to. Throws InputError.
orcvio::Calibration rig_from_files(Middleware& ros, const Settings& settings);

/// The same from camera_info and TF. Nothing while a topic has yet to speak. Throws InputError if TF lacks a camera, or
/// if one is unusable.
std::optional<orcvio::Calibration> rig_from_drivers(Middleware& ros, const Settings& settings, const Inputs& inputs);

}  // namespace orcvio_ros
