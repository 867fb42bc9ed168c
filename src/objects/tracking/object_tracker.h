#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/pose_constraint.h"
#include "objects/tracking/scale_votes.h"
#include "orcvio/calibration.h"
#include "orcvio/measurements.h"
#include "orcvio/object.h"
#include "orcvio/object_options.h"

namespace orcvio {

class ObjectTrack;

/// Follows detections from frame to frame, and fits objects to them. Every pose here is the camera's.
class ObjectTracker {
 public:
  ObjectTracker(const Lens& lens, const ObjectOptions& options);
  ~ObjectTracker();

  /// Takes frames in order of time, those without detections too. The image may be empty.
  void observe(const DetectedView& view, const Image& image);

  /// Takes better poses for every frame since some instant, and moves the objects that were seen from them.
  void revise(std::span<const StampedPose> poses);
  /// Fits the objects that were seen since then again, as a new scale needs.
  void refit_since(Timestamp stamp);

  /// Constraints on the poses in `window`, oldest first, which the sightings must have. The oldest is about to leave.
  /// No sighting, and no object's prior, is ever handed out twice.
  std::vector<PoseConstraint> take_constraints(std::span<const StampedPose> window);

  /// See scale_votes.h.
  [[nodiscard]] std::vector<ScaleVote> vote_on_scale(std::span<const DetectedView> views) const;

  /// Ends every open track, at the end of a run or when the trajectory breaks.
  void end_tracks();

  /// One object for each track, before those that share a place are joined: the tracks that have ended since the last
  /// call, and those still open. After drift, only a corrected trajectory can tell which of them share a place.
  std::vector<Object> take_ended();
  [[nodiscard]] std::vector<Object> open_objects() const;
  /// From now on an ended track keeps its sightings, for a bundle adjustment.
  void keep_ended_tracks();
  [[nodiscard]] const std::vector<ObjectTrack>& ended_tracks() const;
  /// The last frame's detections with their keypoints, and the boxes among them of objects that move.
  [[nodiscard]] const std::vector<Detection>& detections() const;
  [[nodiscard]] std::vector<Box> moving_boxes() const;
  /// Whether a label is that of a person or an animal.
  [[nodiscard]] bool is_alive(std::string_view label) const;
  [[nodiscard]] std::vector<std::string> warnings() const;
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace orcvio
