#pragma once

// A detection as planes and rays in the camera's frame, so that nothing after it depends on the lens.

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "core/types.h"
#include "objects/model/object_class.h"
#include "orcvio/calibration.h"
#include "orcvio/measurements.h"
#include "sensors/camera_rig.h"

namespace orcvio {

enum Side : int { kLeft, kTop, kRight, kBottom };

/// What may stop a box short of its object's outline.
enum class Cover {
  kNone,
  /// Behind a nearer object, or next to a side that the border cuts, an edge touches only the part that is seen. Some
  /// detectors guess at the rest, and some do not.
  kPartial,
  kImageBorder,
};

/// When a rolling shutter took a part of the image, and where the camera's centre was then. Both are relative to the
/// sighting's stamp and pose, in whose axes all planes and rays stay.
struct RowTime {
  double delay = 0;
  Vector3 eye = Vector3::Zero();
};

/// A frame's readout, and the camera's motion during it.
struct Shutter {
  double readout_time = 0;  ///< 0 for a global one.
  RigMotion motion = {};
};

/// The plane through the camera's centre and one side of a box. Its errors are angles.
struct Edge {
  Vector3 normal = Vector3::Zero();  ///< Of unit length, and pointing out of the box.
  double sigma = 1;                  ///< Of the error that changes from view to view.
  double bias_sigma = 0;             ///< Of the error that stays along a track.
  Cover cover = Cover::kNone;
  RowTime row = {};
  bool behind = false;  ///< Whether something nearer lies across it.

  void hide() {
    behind = true;
    if (cover == Cover::kNone) cover = Cover::kPartial;
  }
};

struct KeypointRay {
  int index = 0;
  Vector3 ray = Vector3::UnitZ();
  Matrix<2, 3> whitening = Matrix<2, 3>::Zero();  ///< Takes a unit vector to its offset from `ray`, in sigmas.
  RowTime row = {};
};

/// The typical depth of an object's visible surface along the sighting's ray, as the points in its box give it.
struct SurfaceDepth {
  double metres = 0;
  double sigma = 1;
  Vector3 point = Vector3::Zero();  ///< One of those at that depth, in the camera's frame.
  bool stereo = true;               ///< If not, it comes from the camera's travel, and holds only for a still object.
};

/// One observation of an object: its box and keypoints in one frame. The pose is a copy from the trajectory, which
/// `ObjectTracker::revise` keeps up to date.
struct Sighting {
  Timestamp stamp = 0;
  Pose world_from_camera = Pose::Identity();
  Vector3 shift = Vector3::Zero();  ///< What has been added to the given position, to agree with the objects in view.
  Vector3 ray = Vector3::UnitZ();   ///< Through the middle of the box.
  std::array<Edge, 4> edges;        ///< By `Side`.
  std::vector<KeypointRay> keypoints;
  std::optional<SurfaceDepth> depth;

  /// Whether the image's border cuts the box.
  [[nodiscard]] bool truncated() const;
  /// The side that is lowest in the world. The camera may be mounted on its side.
  [[nodiscard]] int foot() const;
  /// The ray through the middle of a side.
  [[nodiscard]] Vector3 ray_on(int side) const {
    return (ray - edges[side].normal.dot(ray) * edges[side].normal).normalized();
  }
  [[nodiscard]] Vector3 world_ray() const { return world_from_camera.linear() * ray; }
  /// Multiplies the camera's positions, as a new unit of length does.
  void scale_path(double factor);
};

/// Nothing if the box is empty or lies where the lens has no rays.
std::optional<Sighting> make_sighting(const Lens& lens, const Box& box);

/// Takes each of the box's edges at the time of its rows. `range` is a rough one to the object.
void roll_edges(const Lens& lens, const Box& box, const Shutter& shutter, double range, Sighting& sighting);

/// Leaves out keypoints that have no ray, no valid covariance, or no place among the class's `count`.
std::vector<KeypointRay> make_keypoint_rays(const Lens& lens, std::span<const Keypoint> keypoints, int count,
                                            const Shutter& shutter = {});

/// Marks the sides of `box` that lie mostly behind `nearer`.
void mark_hidden_edges(const Box& box, const Box& nearer, Sighting& sighting);

/// The distance at which an upright object of this size fills the box from top to bottom.
double range_from_height(const Sighting& sighting, const Vector3& size);

/// The same for an object of the class's mean size. If its foot may be hidden, then it is no farther than where its
/// longest side fills the box's width.
double range_from_box(const ObjectClass& type, const Sighting& sighting);

/// How unlike two views of an object at `point` are: the baseline over the range, or the angle between the rays.
double view_change(const Sighting& a, const Sighting& b, const Vector3& point);

}  // namespace orcvio
