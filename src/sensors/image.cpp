#include "orcvio/image.h"

#include <fmt/core.h>

#include <cstring>

#include "orcvio/error.h"

namespace orcvio {
namespace {

constexpr int kMaxImageSide = 16384;

void check_image_shape(int width, int height, int channels, const void* pixels) {
  if (width < 1 || height < 1 || width > kMaxImageSide || height > kMaxImageSide) {
    throw InputError(fmt::format("image is {} x {}; expected 1 to {} pixels a side", width, height, kMaxImageSide));
  }
  if (channels != 1 && channels != 3) throw InputError(fmt::format("image has {} channels; expected 1 or 3", channels));
  if (pixels == nullptr) throw InputError("image has no pixels");
}

}  // namespace

Image::Image(int width, int height, int channels, const std::uint8_t* pixels, std::size_t stride)
    : width_(width), height_(height), channels_(channels) {
  check_image_shape(width, height, channels, pixels);
  const std::size_t row = static_cast<std::size_t>(width) * channels;
  if (stride == 0) stride = row;
  if (stride < row) throw InputError(fmt::format("image stride is {} bytes, but a row has {}", stride, row));
  std::shared_ptr<std::uint8_t[]> copy = std::make_unique_for_overwrite<std::uint8_t[]>(row * height);
  for (int y = 0; y < height; ++y) std::memcpy(copy.get() + y * row, pixels + y * stride, row);
  pixels_ = std::move(copy);
}

Image::Image(int width, int height, int channels, std::shared_ptr<const std::uint8_t[]> pixels)
    : width_(width), height_(height), channels_(channels), pixels_(std::move(pixels)) {
  check_image_shape(width, height, channels, pixels_.get());
}

Image Image::grey() const {
  if (channels_ != 3) return *this;
  const std::size_t count = static_cast<std::size_t>(width_) * height_;
  std::shared_ptr<std::uint8_t[]> luma = std::make_unique_for_overwrite<std::uint8_t[]>(count);
  const std::uint8_t* bgr = data();
  std::uint8_t* out = luma.get();
  for (std::size_t i = 0; i < count; ++i, bgr += 3) out[i] = (29 * bgr[0] + 150 * bgr[1] + 77 * bgr[2] + 128) >> 8;
  return {width_, height_, 1, std::move(luma)};
}

}  // namespace orcvio
