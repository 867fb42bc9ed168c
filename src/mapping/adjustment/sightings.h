#pragma once

// A track's error is white noise plus a random walk (odometry/msckf/track_noise.h). So each view is compared with the
// one that it was tracked from, its parent, and only the part of its error that the parent's does not predict counts.
// That is Vecchia's approximation (1988) with one neighbour. It is exact without drift, and without white noise.

#include "mapping/keyframes/recorded_run.h"
#include "mapping/keyframes/track_points.h"

namespace orcvio::mapping {

struct PixelInKeyframe {
  int keyframe = 0;
  int camera = 0;
  const Vector2* pixel = nullptr;
};

/// Its residual is (the view's reprojection error - kept * the parent's) / sigma.
struct PointSighting {
  enum Kind : std::uint8_t { kTracked, kStereo, kFoundAgain, kKinds };

  int point = 0;
  Kind kind = kTracked;
  PixelInKeyframe view;
  PixelInKeyframe parent = {};  ///< Without a pixel for a track's first view.
  double kept = 0;
  double sigma = 1;
};

struct PointTerms {
  std::vector<RayPoint> points;          ///< The run's, and then copies of some.
  std::vector<PointSighting> sightings;  ///< In order of point. They refer to the run's pixels.
};

/// Triangulates each point from the solution's keyframes, and weighs its views.
PointTerms point_terms(const RecordedRun& run, const RunSolution& solution);

/// Scales each kind of sighting so that its median residual is that of its noise, and removes gross outliers. `errors`
/// are the lengths of the sightings' residuals after a fit. Returns their median before the scaling, in sigmas.
double fit_noise_to_residuals(std::vector<double> errors, std::vector<PointSighting>& sightings);

}  // namespace orcvio::mapping
