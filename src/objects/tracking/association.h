#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "frontend/detection/box_tracker.h"
#include "objects/model/object_class.h"
#include "objects/tracking/surface_depth.h"

namespace orcvio {

/// The detections of one frame and where the camera was.
struct DetectedView {
  Timestamp stamp = 0;
  Pose world_from_camera = Pose::Identity();
  std::vector<Detection> detections;
  Shutter shutter = {};
  std::vector<CarriedBox> carried = {};          ///< The last detections, if frames were skipped since.
  std::vector<RangedPoint> points = {};          ///< From two cameras.
  std::vector<RangedPoint> tracked_points = {};  ///< From the camera's travel.
};

/// A usable detection of a class that is mapped, and the box track that it continues or starts.
struct Match {
  int detection = 0;  ///< Its place in the view.
  int type = 0;
  std::int64_t track = 0;
  Sighting sighting;
};

/// Turns each frame's detections into sightings, and follows them through the camera's motion.
class Associator {
 public:
  /// Where a track's object was at the last frame, if that is known better than its box's height tells.
  using Locator = std::function<std::optional<Vector3>(std::int64_t track)>;

  /// The classes must outlive it.
  Associator(const Lens& lens, std::span<const ObjectClass> classes) : lens_(lens), classes_(classes) {}

  std::vector<Match> match(const DetectedView& view, const Locator& locate);

  /// Takes a better pose for the last frame, so that its correction is not mistaken for motion.
  void revise_last_pose(const Pose& world_from_camera) { world_from_camera_ = world_from_camera; }

  /// Takes the same classes with more at their end.
  void use_classes(std::span<const ObjectClass> classes) { classes_ = classes; }

  [[nodiscard]] bool follows(std::int64_t track) const { return tracker_.follows(track); }
  void clear() { tracker_.clear(); }

 private:
  [[nodiscard]] std::vector<Match> sight(const DetectedView& view) const;

  Lens lens_;
  std::span<const ObjectClass> classes_;
  BoxTracker tracker_;
  Pose world_from_camera_ = Pose::Identity();
};

/// Where a box around something `range` away is after the camera has moved; nothing once it has left the image.
std::optional<Box> move_box(const Lens& lens, const Box& box, double range, const Pose& after_from_before);

}  // namespace orcvio
