#pragma once

#include <opencv2/core/mat.hpp>

#include "core/types.h"
#include "orcvio/measurements.h"

namespace orcvio {

// These must agree with training/samples.py.
constexpr int kCropSide = 64;
constexpr double kCropContext = 1.15;  ///< A crop's side over its box's longer side.
constexpr double kBeyondFrame = 114;

/// The square around a box. A place in it runs from -1 to 1 between its outer edges.
struct CropWindow {
  CropWindow() = default;
  explicit CropWindow(const Box& box);

  [[nodiscard]] Vector2 pixel(const Vector2& place) const { return centre + half_side * place; }
  [[nodiscard]] Vector2 place(const Vector2& pixel) const { return (pixel - centre) / half_side; }

  Vector2 centre = Vector2::Zero();
  double half_side = 1;
  Vector2 half_box = Vector2::Ones();  ///< The place of the box's bottom right corner.
};

struct Crop {
  CropWindow window;
  cv::Mat pixels;  ///< kCropSide square, with the frame's channels.
};

/// The box must overlap the image.
Crop cut_crop(const Image& image, const Box& box);

/// Between places and the pixels of a crop.
inline Vector2 crop_pixel(const Vector2& place) { return (place.array() + 1) * kCropSide / 2 - 0.5; }
inline Vector2 crop_place(const Vector2& pixel) { return (pixel.array() + 0.5) * 2 / kCropSide - 1; }

}  // namespace orcvio
