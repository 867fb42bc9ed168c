#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace orcvio {

/// Immutable 8-bit pixels, grey (1 channel) or BGR (3), with no padding between rows. Copies share the pixels.
class Image {
 public:
  Image() = default;
  /// Copies the pixels. `stride` is the number of bytes from one row to the next; 0 means no padding.
  Image(int width, int height, int channels, const std::uint8_t* pixels, std::size_t stride = 0);
  /// Shares `width * height * channels` bytes, which must not change afterwards.
  Image(int width, int height, int channels, std::shared_ptr<const std::uint8_t[]> pixels);

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] int channels() const { return channels_; }
  [[nodiscard]] bool empty() const { return pixels_ == nullptr; }
  [[nodiscard]] const std::uint8_t* data() const { return pixels_.get(); }

  /// The image with one channel; shares the pixels if it is grey already.
  [[nodiscard]] Image grey() const;

 private:
  int width_ = 0;
  int height_ = 0;
  int channels_ = 0;
  std::shared_ptr<const std::uint8_t[]> pixels_;
};

}  // namespace orcvio
