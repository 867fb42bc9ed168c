#include "frontend/features/klt.h"

#include <algorithm>
#include <cmath>

namespace orcvio {
namespace {

/// In pixels of a level that is `scale` times smaller.
int nearest_edge(double position, double scale) { return static_cast<int>(std::floor(position / scale + 0.5)); }

}  // namespace

std::optional<Vector2> track_klt(const Pyramid& from, const Pyramid& to, const Vector2& pixel, const Vector2& guess,
                                 int top_level) {
  constexpr float kLeastCorrelation = 0.6F;
  Vector2 motion = guess - pixel;
  bool matched = false;
  for (int level = std::min(top_level, from.levels() - 1); level >= 1; --level) {
    // A patch on whole pixels needs no interpolation, and moves as one half a pixel away does.
    const GreyView& image = from[level];
    const double scale = 1 << level;
    const int left = std::clamp(nearest_edge(pixel.x() + 0.5, scale), 0, image.width) - kFlowPatch / 2;
    const int top = std::clamp(nearest_edge(pixel.y() + 0.5, scale), 0, image.height) - kFlowPatch / 2;
    const Eigen::Vector2f start = (motion / scale).cast<float>();
    const Shift shift = align_patch(image, left, top, to[level], {start.x(), start.y()});
    // A coarse patch may straddle an edge in depth. The next level then starts from the same guess.
    matched = shift.correlation > kLeastCorrelation;
    if (matched) motion = scale * Vector2(shift.x, shift.y);
  }
  if (!matched) return std::nullopt;
  return pixel + motion;
}

}  // namespace orcvio
