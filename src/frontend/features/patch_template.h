#pragma once

#include <optional>

#include "core/types.h"
#include "frontend/features/kernels.h"

namespace orcvio {

/// How far from the image's edge a feature must be to have a template.
constexpr int kTemplateMargin = kTemplatePatch / 2 + 3;

/// A feature's surroundings as they were first seen. Matching from frame to frame adds up each frame's error, and
/// matching this one patch under an affine warp does not (Shi and Tomasi, 1994).
class PatchTemplate {
 public:
  /// Nothing if the pixel is too near the edge, or if its surroundings do not fix a position.
  static std::optional<PatchTemplate> create(const GreyView& image, const Vector2& pixel);

  /// Finds the feature within about a pixel of `guess`, and remembers the warp.
  std::optional<Vector2> locate(const GreyView& image, const Vector2& guess);

  /// Sets the warp that the next match begins with, from offsets in the patch to offsets in the image.
  void expect_warp(const Matrix2& shape) { shape_ = shape.cast<float>(); }
  [[nodiscard]] float last_correlation() const { return correlation_; }

  /// Finds it in another camera's image of the same instant. `stretch` takes small steps in this camera's image to
  /// those in the other's, and is refined.
  [[nodiscard]] std::optional<Vector2> locate_in_other(const GreyView& image, const Vector2& guess,
                                                       Eigen::Matrix2f& stretch) const;

  /// Whether the last match looked so unlike the patch that a new template would serve better.
  [[nodiscard]] bool worn() const;

 private:
  /// Gauss-Newton, until a step is shorter than `settled` pixels.
  std::optional<Vector2> align(const GreyView& image, const Vector2& guess, float settled);

  std::array<std::uint8_t, (kTemplatePatch + 2) * (kTemplatePatch + 2)> pixels_{};
  Eigen::Matrix<float, 6, 6> inverse_hessian_;
  Eigen::Vector2f offset_;  ///< Of the feature from the patch's centre.
  Eigen::Matrix2f shape_ = Eigen::Matrix2f::Identity();
  float correlation_ = 1;
};

}  // namespace orcvio
