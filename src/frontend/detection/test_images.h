#pragma once

// Pictures for this module's tests.

#include <algorithm>
#include <cmath>
#include <vector>

#include "orcvio/image.h"

namespace orcvio::testing {

/// An image whose levels are `level(x, y, channel)`.
template <typename Level>
Image paint(int width, int height, int channels, const Level& level) {
  std::vector<std::uint8_t> pixels;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      for (int c = 0; c < channels; ++c) pixels.push_back(std::clamp(std::lround(level(x, y, c)), 0L, 255L));
    }
  }
  return {width, height, channels, pixels.data()};
}

/// A smooth texture that optical flow can follow, moved to the right.
inline Image ripples(double shift) {
  return paint(240, 160, 1, [&](int x, int y, int /*channel*/) {
    return 128 + 50 * std::sin((x - shift) / 5) + 50 * std::sin(y / 4.0 + (x - shift) / 17);
  });
}

/// The level of a smooth texture that never repeats.
inline double blotches(double x, double y) {
  double level = 128;
  for (int k = 1; k <= 12; ++k)
    level += 20 * std::sin(0.045 * k * (x * std::cos(2.4 * k) + y * std::sin(2.4 * k)) + k * k);
  return level;
}

}  // namespace orcvio::testing
