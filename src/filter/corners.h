#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "geometry/types.h"
#include "orcvio/calibration.h"
#include "orcvio/measurements.h"

namespace orcvio {

/// A corner in one frame, with its ray in the camera's axes.
struct FrameCorner {
  std::int64_t id = 0;
  Vector2 pixel;
  Vector3 ray;
};

/// The corners of one frame, in order of id.
struct CornerFrame {
  Timestamp stamp = 0;  ///< On the camera's clock.
  std::vector<FrameCorner> corners;

  [[nodiscard]] const FrameCorner* find(std::int64_t id) const {
    const auto found = std::ranges::lower_bound(corners, id, {}, &FrameCorner::id);
    return found != corners.end() && found->id == id ? &*found : nullptr;
  }
};

/// Leaves out repeated ids, and pixels that the lens has no ray for.
CornerFrame make_corner_frame(const Lens& lens, Timestamp stamp, std::span<const Feature> features);

/// Calls visit(in a, in b) for each corner that both frames have.
template <typename Visit>
void for_shared_corners(const CornerFrame& a, const CornerFrame& b, const Visit& visit) {
  auto other = b.corners.begin();
  for (const FrameCorner& corner : a.corners) {
    while (other != b.corners.end() && other->id < corner.id) ++other;
    if (other != b.corners.end() && other->id == corner.id) visit(corner, *other);
  }
}

struct Parallax {
  double angle = 0;  ///< That the nearer corners moved by, apart from turning.
  int shared = 0;
};

Parallax measure_parallax(const CornerFrame& a, const CornerFrame& b, const Matrix3& a_from_b);

/// How far the image moved, in pixels: the largest, over its four quarters, of their corners' median motion. Medians
/// of the motion itself, rather than of its length, let noise cancel. Infinite if too few corners are shared.
double image_motion(const CornerFrame& a, const CornerFrame& b);

}  // namespace orcvio
