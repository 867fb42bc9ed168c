#pragma once

// The range of a frame's features, from a second camera or from the first one's travel.

#include <cstdint>
#include <span>
#include <vector>

#include "orcvio/measurements.h"
#include "sensors/camera_rig.h"

namespace orcvio {

/// A feature's pixel in the first camera, and in another at the same frame.
struct StereoMatch {
  Vector2 pixel;
  int camera = 1;
  Vector2 other_pixel;
};

struct RangedPoint {
  Vector2 pixel;               ///< In the first camera.
  Vector3 position;            ///< In the rig's frame.
  double share_per_pixel = 0;  ///< The share of its range by which a pixel of disparity moves it.
};

/// Leaves out matches whose rays miss each other, or meet too far away to tell where.
std::vector<RangedPoint> triangulate_matches(const CameraRig& rig, const RigMotion& motion,
                                             std::span<const StereoMatch> matches);

/// Remembers where each of the first camera's features was first seen, and triangulates it from there.
class FeatureRanger {
 public:
  /// Takes the features of each frame that has a pose, in order of id.
  void follow(Timestamp stamp, std::span<const Feature> features);
  /// Those of the last frame that have enough parallax, and that agree with the path as still points.
  [[nodiscard]] std::vector<RangedPoint> points(const Lens& lens, std::span<const StampedPose> path) const;
  void clear() { tracks_.clear(); }

 private:
  struct Track {
    Feature now;
    Timestamp first_stamp = 0;
    Vector2 first_pixel;
  };

  Timestamp stamp_ = 0;
  std::vector<Track> tracks_;
};

}  // namespace orcvio
