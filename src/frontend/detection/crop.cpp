#include "frontend/detection/crop.h"

#include <opencv2/imgproc.hpp>

#include "frontend/detection/as_mat.h"

namespace orcvio {
namespace {

constexpr double kLargestStep = 1.4;  // Source pixels to one of the crop, as in training. Larger steps would alias.

}  // namespace

CropWindow::CropWindow(const Box& box)
    : centre((box.left + box.right) / 2, (box.top + box.bottom) / 2),
      half_side(kCropContext * std::max(box.right - box.left, box.bottom - box.top) / 2),
      half_box(Vector2(box.right - box.left, box.bottom - box.top) / 2 / half_side) {}

Crop cut_crop(const Image& image, const Box& box) {
  Crop crop{CropWindow(box), {}};
  const double step = 2 * crop.window.half_side / kCropSide;
  const Vector2 first = crop.window.pixel(crop_place(Vector2::Zero()));
  const double margin = 2 + step;
  const double extent = 2 * (crop.window.half_side + margin);
  const cv::Rect region = cv::Rect(cv::Rect2d(first.x() - margin, first.y() - margin, extent, extent)) &
                          cv::Rect(0, 0, image.width(), image.height());
  cv::Mat source = as_mat(image)(region);
  if (step > kLargestStep) {
    const auto shrunk = [&](int side) { return static_cast<int>(std::ceil(side * kLargestStep / step)); };
    cv::Mat smaller;
    cv::resize(source, smaller, {shrunk(region.width), shrunk(region.height)}, 0, 0, cv::INTER_AREA);
    source = smaller;
  }
  const double x = 1.0 * source.cols / region.width;
  const double y = 1.0 * source.rows / region.height;
  const cv::Matx23d source_from_crop(x * step, 0, x * (first.x() - region.x + 0.5) - 0.5,  //
                                     0, y * step, y * (first.y() - region.y + 0.5) - 0.5);
  cv::warpAffine(source, crop.pixels, source_from_crop, {kCropSide, kCropSide}, cv::INTER_LINEAR | cv::WARP_INVERSE_MAP,
                 cv::BORDER_CONSTANT, cv::Scalar::all(kBeyondFrame));
  return crop;
}

}  // namespace orcvio
