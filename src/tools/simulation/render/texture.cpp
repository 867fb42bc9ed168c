#include "tools/simulation/render/texture.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "tools/simulation/render/lanes.h"

namespace orcvio::simulation {
namespace {

// Texels are blended with their four 8-bit channels spread over the 16-bit lanes of one integer.
constexpr std::uint64_t kLanes = 0x00ff00ff00ff00ff;
constexpr int kSideBits = std::countr_zero(unsigned{Texture::kSide});

std::uint64_t spread(std::uint32_t texel) { return (texel | (std::uint64_t{texel} << 24)) & kLanes; }
std::uint32_t gather(std::uint64_t lanes) { return static_cast<std::uint32_t>(lanes | (lanes >> 24)); }

/// `weight` is b's share, out of 256.
std::uint64_t blend_lanes(std::uint64_t a, std::uint64_t b, std::uint32_t weight) {
  return ((a * (256 - weight) + b * weight + 0x0080008000800080) >> 8) & kLanes;
}

/// The fraction of a texture coordinate in 32-bit fixed point, so that overflow is repetition.
std::uint32_t wrapped(float coordinate) {
  return static_cast<std::uint32_t>(static_cast<std::int64_t>(std::min(std::max(coordinate, -1e6F), 1e6F) * 0x1p32F));
}

}  // namespace

Texture::Texture(const std::function<Texel(float, float)>& paint) : levels_(kSideBits + 1) {
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) {
      const Texel texel = paint((x + 0.5F) / kSide, (y + 0.5F) / kSide).max(0).min(1) * 255 + 0.5F;
      std::uint64_t lanes = 0;
      for (int channel = 0; channel < 4; ++channel) lanes |= static_cast<std::uint64_t>(texel[channel]) << 16 * channel;
      levels_[0].push_back(gather(lanes));
    }
  }
  for (int level = 1, side = kSide / 2; side > 0; ++level, side /= 2) {
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) {
        const std::uint32_t* top = &levels_[level - 1][4 * side * y + 2 * x];
        const std::uint64_t sum = spread(top[0]) + spread(top[1]) + spread(top[2 * side]) + spread(top[2 * side + 1]);
        levels_[level].push_back(gather(((sum + 0x0002000200020002) >> 2) & kLanes));
      }
    }
  }
}

inline std::uint64_t Texture::bilinear(int level, std::uint32_t u, std::uint32_t v) const {
  const int bits = kSideBits - level;
  const std::uint32_t mask = (1U << bits) - 1;
  const std::uint32_t x = (u >> (24 - bits)) - 128;  // In 256ths of a texel, from the first texel's centre.
  const std::uint32_t y = (v >> (24 - bits)) - 128;
  const std::uint32_t left = (x >> 8) & mask;
  const std::uint32_t right = (left + 1) & mask;
  const std::uint32_t* top = &levels_[level][((y >> 8) & mask) << bits];
  const std::uint32_t* bottom = &levels_[level][(((y >> 8) + 1) & mask) << bits];
  return blend_lanes(blend_lanes(spread(top[left]), spread(top[right]), x & 255),
                     blend_lanes(spread(bottom[left]), spread(bottom[right]), x & 255), y & 255);
}

Texel Texture::sample(float u, float v, float footprint) const {
  // A float's bits are a piecewise linear logarithm of it: here in 256ths of a level.
  const int depth =
      std::clamp((std::bit_cast<std::int32_t>(footprint * kSide) >> 15) - (127 << 8), 0, 256 * kSideBits - 1);
  const std::uint32_t x = wrapped(u);
  const std::uint32_t y = wrapped(v);
  std::uint64_t lanes = bilinear(depth >> 8, x, y);
  if (depth > 0) lanes = blend_lanes(lanes, bilinear((depth >> 8) + 1, x, y), depth & 255);
  Texel texel;
  const Integers channels = __builtin_convertvector(std::bit_cast<Shorts>(lanes), Integers);
  store_lanes(texel.data(), __builtin_convertvector(channels, Floats) * (1.0F / 255));
  return texel;
}

}  // namespace orcvio::simulation
