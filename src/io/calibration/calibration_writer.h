#pragma once

#include "orcvio/calibration.h"

namespace orcvio {

/// One file in Kalibr's form, with cam0 and imu0.
std::string calibration_text(const Calibration& calibration);

/// Writes mav0/cam0/sensor.yaml and mav0/imu0/sensor.yaml under `folder`. Rates are in Hz.
void write_euroc_calibration(const std::filesystem::path& folder, const Calibration& calibration, double camera_rate,
                             double imu_rate);

}  // namespace orcvio
