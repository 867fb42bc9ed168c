#include "frontend/features/pattern_remover.h"

#include <algorithm>

namespace orcvio {
namespace {

constexpr int kDetailRadius = 6;
constexpr int kLeastPatternFrames = 12;
constexpr int kPatternMemory = 200;  ///< In frames.

/// The mean over a window along each row, written transposed, so that two calls blur both ways.
std::vector<float> blur_rows(const std::vector<float>& values, int width, int height) {
  std::vector<float> result(values.size());
  for (int y = 0; y < height; ++y) {
    const auto at = [&](int x) { return values[y * width + std::clamp(x, 0, width - 1)]; };
    float sum = 0;
    for (int x = -kDetailRadius - 1; x < kDetailRadius; ++x) sum += at(x);
    for (int x = 0; x < width; ++x) {
      sum += at(x + kDetailRadius) - at(x - kDetailRadius - 1);
      result[x * height + y] = sum / (2 * kDetailRadius + 1);
    }
  }
  return result;
}

}  // namespace

void PatternRemover::learn(const Image& image) {
  const std::vector<float> pixels(image.data(), image.data() + image.width() * image.height());
  const std::vector<float> smooth =
      blur_rows(blur_rows(pixels, image.width(), image.height()), image.height(), image.width());
  pattern_.resize(pixels.size());
  frames_ = std::min(frames_ + 1, kPatternMemory);
  const float share = 1.0F / static_cast<float>(frames_);
  for (std::size_t i = 0; i < pixels.size(); ++i) pattern_[i] += share * (pixels[i] - smooth[i] - pattern_[i]);
}

Image PatternRemover::without_pattern(const Image& image) const {
  if (frames_ < kLeastPatternFrames) return image;
  const std::shared_ptr<std::uint8_t[]> pixels = std::make_unique_for_overwrite<std::uint8_t[]>(pattern_.size());
  std::transform(pattern_.begin(), pattern_.end(), image.data(), pixels.get(), [](float pattern, float value) {
    return static_cast<std::uint8_t>(std::clamp(value - pattern + 0.5F, 0.0F, 255.0F));
  });
  return {image.width(), image.height(), 1, pixels};
}

}  // namespace orcvio
