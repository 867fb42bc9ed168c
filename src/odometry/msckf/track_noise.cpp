#include "odometry/msckf/track_noise.h"

namespace orcvio {

double drift_variance(const Lens& lens, const Bearing& from, const Bearing& to) {
  // In px^2 for each pixel that the feature moves: by a change of viewpoint, and across the image.
  constexpr double kPerParallax = 0.01;
  constexpr double kPerFlow = 0.002;
  // Beyond this share of the half diagonal, what the lens's model leaves out takes over.
  constexpr double kRim = 0.6;
  const double parallax = lens.focal_length.x() * (to.world_ray - from.world_ray).norm();
  const double flow = (to.pixel - from.pixel).norm();
  const double radius2 = (to.pixel + from.pixel - 2 * lens.principal_point).squaredNorm() /
                         (square(kRim) * (square(lens.width) + square(lens.height)));
  return kPerParallax * parallax + kPerFlow * flow * (1 + square(square(radius2)));
}

}  // namespace orcvio
