#include "frontend/features/pyramid.h"

#include <algorithm>
#include <cstring>

namespace orcvio {
namespace {

constexpr int kPyramidBorder = kFlowPatch;

}  // namespace

void Pyramid::build(const Image& image) {
  image_ = image;
  views_.assign(1, {image.data(), image.width(), image.height(), image.width(), 0});
  scratch_.resize(image.width() + 2 * kRowSlack);
  while (views_.back().width >= kLeastImageSide && views_.back().height >= 5 * kFlowPatch) {
    if (storage_.size() < views_.size()) storage_.emplace_back();
    views_.push_back(halve(views_.back(), storage_[views_.size() - 1]));
  }
}

GreyView Pyramid::halve(const GreyView& source, std::vector<std::uint8_t>& storage) {
  const int width = source.width / 2;
  const int height = source.height / 2;
  const std::ptrdiff_t stride = width + 2 * kPyramidBorder + kRowSlack;
  storage.resize(stride * (height + 2 * kPyramidBorder));
  std::uint8_t* const first = storage.data() + kPyramidBorder * stride;
  for (int y = 0; y < height; ++y) {
    std::uint8_t* row = first + y * stride + kPyramidBorder;
    halve_row(source, y, scratch_.data(), row);
    std::memset(row - kPyramidBorder, row[0], kPyramidBorder);
    std::memset(row + width, row[width - 1], kPyramidBorder);
  }
  std::uint8_t* const last = first + (height - 1) * stride;
  for (int y = 1; y <= kPyramidBorder; ++y) {
    std::memcpy(first - y * stride, first, stride);
    std::memcpy(last + y * stride, last, stride);
  }
  return {first + kPyramidBorder, width, height, stride, kPyramidBorder};
}

}  // namespace orcvio
