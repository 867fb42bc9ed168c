#pragma once

#include <cmath>
#include <cstdint>
#include <iterator>
#include <numbers>

#include "core/types.h"

namespace orcvio::simulation {

constexpr double kPi = std::numbers::pi;

/// SplitMix64's finaliser.
constexpr std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

/// Each use of a seed draws from its own stream, so that changing one leaves the others as they were.
enum class Stream : std::uint8_t {
  kLayout,
  kModel,
  kReplacement,
  kTraffic,
  kImu,
  kCorners,
  kDetections,
  kCrop,
  kLens,
  kVibration,
  kDrift
};

/// Seeded numbers that, unlike those of <random>'s distributions, do not depend on the standard library.
class Random {
 public:
  Random(std::uint64_t seed, Stream stream, std::uint64_t index = 0)
      : state_(scramble(scramble(scramble(seed + 1) + static_cast<std::uint64_t>(stream)) + index)) {}

  std::uint64_t bits() { return scramble(state_ += 0x9e3779b97f4a7c15); }
  double uniform(double least = 0, double most = 1) {
    return least + (most - least) * 0x1p-53 * static_cast<double>(bits() >> 11);
  }
  /// Uniform in [-limit, limit].
  double within(double limit) { return uniform(-limit, limit); }
  bool chance(double probability) { return uniform() < probability; }
  int below(int count) { return static_cast<int>(uniform(0, count)); }
  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(uniform(0, 2 * kPi));
  }
  Vector2 normal2() { return Vector2{normal(), normal()}; }
  Vector3 normal3() { return Vector3{normal(), normal(), normal()}; }
  template <typename List>
  const auto& pick(const List& list) {
    return list[below(static_cast<int>(std::size(list)))];
  }

 private:
  std::uint64_t state_;
};

}  // namespace orcvio::simulation
