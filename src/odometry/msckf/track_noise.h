#pragma once

// The error of a tracked feature is white noise plus a drift. Against true poses, the drift of real tracks is a random
// walk whose variance grows with the change of viewpoint, and is many times the white noise after a second. A filter
// that takes it for white noise believes long tracks far too much, and blames their errors on the IMU.

#include "core/types.h"
#include "orcvio/calibration.h"
#include "orcvio/odometry_options.h"

namespace orcvio {

struct TrackNoise {
  double white = 0.5;  ///< In pixels.
  double drift = 1;    ///< A factor on `drift_variance`: about 1 in real scenes, and 0 on flat walls.
};

/// What is assumed before anything has been learnt.
inline TrackNoise declared_track_noise(const FilterOptions& options) {
  return {options.pixel_noise, options.track_drift ? 1.0 : 0.0};
}

/// Where a feature was seen, in the image and in the world's axes.
struct Bearing {
  Vector2 pixel = Vector2::Zero();
  Vector3 world_ray = Vector3::UnitZ();
};

/// The variance, in px^2 along each axis, of a typical real track's drift between two observations.
double drift_variance(const Lens& lens, const Bearing& from, const Bearing& to);

}  // namespace orcvio
