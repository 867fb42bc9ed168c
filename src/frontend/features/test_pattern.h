#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <vector>

#include "core/types.h"
#include "orcvio/image.h"

namespace orcvio::testing {

/// An image of a smooth pattern that is known at every point. `place` says which point a pixel shows.
inline Image pattern_image(int width, int height, const std::function<Vector2(const Vector2&)>& place,
                           double gain = 1) {
  constexpr std::array<std::array<double, 2>, 6> kWaves = {
      {{0.47, 0.13}, {-0.17, 0.53}, {0.23, 0.29}, {0.11, -0.19}, {0.083, 0.037}, {-0.029, 0.071}}};
  std::vector<std::uint8_t> pixels;
  for (int i = 0; i < width * height; ++i) {
    const int row = i / width;
    const Vector2 at = place(Vector2(i % width, row));
    double value = 128;
    for (const auto& [across, down] : kWaves) value += 20 * std::sin(across * at[0] + down * at[1]);
    pixels.push_back(static_cast<std::uint8_t>(std::lround(gain * value)));
  }
  return {width, height, 1, pixels.data()};
}

}  // namespace orcvio::testing
