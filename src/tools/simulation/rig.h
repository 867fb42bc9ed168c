#pragma once

#include "tools/simulation/motion.h"
#include "tools/simulation/simulation.h"

namespace orcvio::simulation {

constexpr Timestamp kImuInterval = 5'000'000;
/// The IMU's clock when the motion begins.
constexpr Timestamp kFirstStamp = 1'000'000'000'000;

/// A forward camera, pitched down by `camera_pitch` and mounted a little askew. Throws InputError for an unknown lens.
Calibration rig_calibration(const Settings& settings, double camera_pitch);

/// The lens as a calibration would give it: about a pixel off in the image's corners.
Lens calibrated_lens(Lens lens, const Settings& settings);

/// Fills the sequence's IMU samples and true states.
void simulate_imu(const Motion& motion, const Settings& settings, Sequence& sequence);

}  // namespace orcvio::simulation
