#pragma once

#include <deque>

#include "core/trajectory_store.h"
#include "frontend/detection/box_carrier.h"
#include "objects/tracking/object_tracker.h"
#include "odometry/msckf/feature_frame.h"

namespace orcvio {

/// Holds each frame until it has both a pose and its detections, then hands it to the tracker, in order.
class ObjectStage {
 public:
  ObjectStage(const Calibration& calibration, const ObjectOptions& options, const TrajectoryStore& trajectory);

  void add_frame(const Frame& frame, const std::vector<Detection>& detections);
  /// Takes the features of the frame just added. They give its objects their depths.
  void add_features(const FeatureFrame& features);
  /// Takes the cameras' mountings and readout times, as the odometry has refined them.
  void use_calibration(const Calibration& calibration) { rig_ = camera_rig(calibration); }
  /// Follows the last detections into the frame just added, with the first camera's tracked corners.
  void carry_boxes(std::span<const Feature> corners);
  /// Returns false if that frame is no longer waiting.
  bool add_detections(Timestamp stamp, const std::vector<Detection>& detections);

  /// Hands on what is ready. A frame without detections waits a little for late ones, unless `everything`.
  void advance(bool everything);

  /// What the objects detected in the last seconds say of the scale of the camera's path.
  [[nodiscard]] ScaleVotes vote_on_scale(std::vector<StampedPose> path) const;

  /// Where features would not be on the still world: the boxes of people and animals, and of objects that move.
  [[nodiscard]] std::vector<Box> moving_boxes() const;
  /// Whether any frame has had a detection.
  [[nodiscard]] bool has_detected() const { return last_detected_.has_value(); }
  /// Those of the newest frame.
  [[nodiscard]] const std::vector<Detection>& detections() const;
  [[nodiscard]] ObjectTracker& tracker() { return tracker_; }
  [[nodiscard]] const ObjectTracker& tracker() const { return tracker_; }

 private:
  struct Waiting {
    Timestamp stamp;
    Image image;
    std::vector<Detection> detections;
    std::vector<CarriedBox> carried = {};
    std::vector<StereoMatch> matches = {};
    std::vector<Feature> features = {};  ///< The first camera's.
  };

  void note_detections(Timestamp stamp, std::span<const Detection> detections);
  [[nodiscard]] Shutter shutter_at(std::span<const StampedPose> path, Timestamp stamp) const;

  BoxCarrier carrier_;
  CameraRig rig_;
  ObjectTracker tracker_;
  FeatureRanger ranger_;
  const TrajectoryStore& trajectory_;
  Timestamp newest_ = 0;
  std::optional<Timestamp> last_detected_;
  std::vector<Box> living_boxes_;  ///< At that frame.
  std::deque<Waiting> waiting_;
  std::deque<Waiting>
      handed_on_;  ///< Those with detections, without their images, for as long as votes may be asked of them.
};

}  // namespace orcvio
