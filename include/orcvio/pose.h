#pragma once

#include <Eigen/Geometry>
#include <cstdint>

namespace orcvio {

/// Nanoseconds.
using Timestamp = std::int64_t;

/// A rigid transform. One named `a_from_b` takes coordinates in frame b to frame a. The world's z axis points up.
using Pose = Eigen::Isometry3d;

struct StampedPose {
  Timestamp stamp = 0;
  Pose pose = Pose::Identity();
};

}  // namespace orcvio
