#pragma once

#include <deque>

#include "core/trajectory_store.h"
#include "objects/tracking/object_tracker.h"

namespace orcvio {

/// Holds each frame until it has both a pose and its detections, then hands it to the tracker, in order.
class ObjectStage {
 public:
  ObjectStage(const Lens& lens, const ObjectOptions& options, const TrajectoryStore& trajectory);

  void add_frame(const Frame& frame, const std::vector<Detection>& detections);
  /// Returns false if that frame is no longer waiting.
  bool add_detections(Timestamp stamp, const std::vector<Detection>& detections);

  /// Hands on what is ready. A frame without detections waits a little for late ones, unless `everything`.
  void advance(bool everything);

  /// What the objects detected in the last seconds say of the scale of the camera's path.
  [[nodiscard]] ScaleVotes vote_on_scale(std::vector<StampedPose> path) const;

  /// Those of the newest frame.
  [[nodiscard]] const std::vector<Detection>& detections() const;
  [[nodiscard]] ObjectTracker& tracker() { return tracker_; }
  [[nodiscard]] const ObjectTracker& tracker() const { return tracker_; }

 private:
  struct Waiting {
    Timestamp stamp;
    Image image;
    std::vector<Detection> detections;
  };

  ObjectTracker tracker_;
  const TrajectoryStore& trajectory_;
  std::deque<Waiting> waiting_;
  std::deque<Waiting>
      handed_on_;  ///< Those with detections, without their images, for as long as votes may be asked of them.
};

}  // namespace orcvio
