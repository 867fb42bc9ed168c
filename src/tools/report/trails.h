#pragma once

#include <array>
#include <span>
#include <vector>

#include "orcvio/measurements.h"

namespace orcvio {

constexpr int kTrailFrames = 5;

/// Where a corner is now, and where it was in the frames before.
struct Trail {
  std::array<Eigen::Vector2d, kTrailFrames> pixels;
  int length = 0;
};

/// Remembers the corners of the last few frames. Adding a frame costs one copy; the matching waits until it is asked
/// for.
class RecentFeatures {
 public:
  void add(std::span<const Feature> features);
  /// One for each corner of the last frame.
  std::vector<Trail> trails();

 private:
  std::array<std::vector<Feature>, kTrailFrames> frames_;  ///< The newest first.
};

}  // namespace orcvio
