#pragma once

#include <optional>
#include <span>

#include "tools/diagnosis/clip.h"

namespace orcvio {

/// The model: reading(t + delay) = scale * imu_from_camera * (the camera's rate at t) + bias.
struct GyroscopeModel {
  Matrix3 imu_from_camera = Matrix3::Identity();
  double delay = 0;  ///< Seconds to add to the declared time offset.
  double scale = 1;
  Vector3 bias = Vector3::Zero();
  double misfit = 0;  ///< The median difference from the camera's rates, in rad/s.
};

/// How the gyroscope's readings relate to the turns that the camera saw.
struct GyroscopeFit {
  GyroscopeModel best;
  // The misfits of rival explanations, each free but for what it names.
  double misfit_undelayed = 0;
  double misfit_as_declared = 0;  ///< With the declared rotation.
  double misfit_inverted = 0;     ///< With its inverse.
  double misfit_mirrored = 0;     ///< With left-handed axes.
  /// The deviation of the camera's rates about their mean along their principal axes, largest first, in rad/s.
  Vector3 spread = Vector3::Zero();
  double typical_seen_rate = 0;
  double typical_reading = 0;
  std::size_t turns = 0;
};

/// The longest delay that is searched for, either way.
constexpr Timestamp kLongestDelay = 240'000'000;

/// Nothing if the clips hold too few turns. About an axis that the turns leave open, the rotation stays as `declared`.
std::optional<GyroscopeFit> fit_gyroscope(std::span<const Clip> clips, const Matrix3& declared);

}  // namespace orcvio
