#pragma once

#include <vector>

#include "orcvio/calibration.h"
#include "orcvio/image.h"
#include "tools/simulation/render/shading.h"

namespace orcvio::simulation {

/// Renders through any lens. One that is not a plain pinhole is resampled from up to five pinhole views.
class LensRenderer {
 public:
  explicit LensRenderer(const Lens& lens);

  [[nodiscard]] Image render(std::span<const Drawable> drawables, const Lighting& lighting, const ShadowMap& shadows,
                             const Pose& world_from_camera) const;

 private:
  /// A pixel of the image, and where it lies in a facet's view.
  struct Lookup {
    int pixel = 0;
    Eigen::Vector2f source;
  };
  struct Facet {
    PinholeView view;  ///< Its pose is relative to the camera.
    std::vector<Lookup> lookups;
  };

  Lens lens_;
  std::vector<Facet> facets_;  ///< Empty for a plain pinhole.
};

}  // namespace orcvio::simulation
