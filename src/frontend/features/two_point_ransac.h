#pragma once

#include <random>
#include <span>
#include <vector>

#include "core/types.h"

namespace orcvio {

/// The unit rays to one point from two places, in the same axes.
struct RayPair {
  Vector3 before;
  Vector3 after;
};

/// Two-point RANSAC (Section V-A). With the rotation known from the gyroscope, two pairs give the direction of travel.
/// This finds the direction that most pairs agree on.
class TwoPointRansac {
 public:
  /// Whether each pair lies within `tolerance` radians of its epipolar plane. When most do not, the rotation is at
  /// fault rather than the points, and the tolerance widens to follow them.
  const std::vector<bool>& inliers(std::span<const RayPair> pairs, double tolerance);

 private:
  void measure(std::span<const RayPair> pairs, const Vector3& travel);

  std::minstd_rand random_;
  std::vector<Vector3> normals_;
  std::vector<double> errors_;  ///< Squared.
  std::vector<double> sorted_;
  std::vector<bool> inliers_;
};

}  // namespace orcvio
