#pragma once

#include <optional>

#include "geometry/types.h"
#include "tracking/kernels.h"

namespace orcvio {

/// How far from the image's edge a corner must be to have an anchor.
constexpr int kAnchorMargin = kAnchorPatch / 2 + 3;

/// A corner's surroundings as they were first seen. Matching from frame to frame adds up each frame's error; matching
/// this one patch under an affine warp does not.
class Anchor {
 public:
  /// Nothing if the pixel is too near the edge, or if its surroundings do not fix a position.
  static std::optional<Anchor> create(const GreyView& image, const Vector2& pixel);

  /// Finds the corner within about a pixel of `guess`, and remembers the warp.
  std::optional<Vector2> locate(const GreyView& image, const Vector2& guess);

  /// Whether the last match looked so unlike the patch that a new anchor would serve better.
  [[nodiscard]] bool worn() const;

 private:
  std::array<std::uint8_t, (kAnchorPatch + 2) * (kAnchorPatch + 2)> pixels_{};
  Eigen::Matrix<float, 6, 6> inverse_hessian_;
  Eigen::Vector2f offset_;  ///< Of the corner from the patch's centre.
  Eigen::Matrix2f shape_ = Eigen::Matrix2f::Identity();
  float correlation_ = 1;
};

}  // namespace orcvio
