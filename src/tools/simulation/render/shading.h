#pragma once

#include <span>
#include <vector>

#include "tools/simulation/render/rasteriser.h"

namespace orcvio::simulation {

/// A vector or a colour with a fourth lane, so that its arithmetic is vectorised.
using Padded = Eigen::Array4f;
/// The columns of a 3 x 3 matrix.
using LinearMap = std::array<Padded, 3>;

struct Lighting {
  Point to_sun = Point(-0.45F, -0.35F, 0.82F).normalized();
  Colour sun = {0.52F, 0.46F, 0.36F};
  Colour ambient = {0.62F, 0.65F, 0.72F};
  Colour zenith = {0.27F, 0.5F, 0.86F};
  Colour horizon = {0.78F, 0.86F, 0.94F};
  float haze = 0.0022F;  ///< Per metre.
};

/// What the sun sees of a square around `centre`. Maps with the same texel size agree wherever they overlap.
class ShadowMap {
 public:
  ShadowMap(std::span<const Drawable> casters, const Point& to_sun, const Vector3& centre, double texel, int side);

  /// From 0 in shadow to 1 in the sun, and 1 outside the map.
  [[nodiscard]] float sunlight(const Padded& position, const Padded& normal) const;

 private:
  LinearMap linear_;  ///< With `origin_`, takes the world to depth * (u, v, 1).
  Padded origin_;
  float texel_;
  int side_;
  std::vector<float> inverse_depth_;
};

/// Renders the view, anti-aliased, as rows of BGR bytes.
std::vector<std::uint8_t> render_view(std::span<const Drawable> drawables, const Lighting& lighting,
                                      const ShadowMap& shadows, const PinholeView& view);

}  // namespace orcvio::simulation
