#pragma once

// Tests that a solution must pass before the filter is started from it. A bundle adjustment can fit a short stretch of
// frames with a state that is wildly wrong.

#include <optional>
#include <string_view>

#include "odometry/initialization/bundle_adjustment.h"

namespace orcvio {

/// What makes the solution physically absurd, if anything does.
std::optional<std::string_view> absurdity(const BundleSolution& solution);

/// Whether a motion that was fitted to `keyframes` predicts where their features are in a later frame, given only the
/// IMU's samples since.
bool predicts(const BundleSolution& solution, std::span<const FeatureFrame> keyframes, const FeatureFrame& later,
              const Calibration& calibration, double pixel_noise, const ImuBuffer& imu);

/// Whether another solution fits nearly as well as the best, with a velocity that the best one's sigma rules out.
bool rivals(const BundleSolution& other, const BundleSolution& best);

}  // namespace orcvio
