#pragma once

#include <deque>

#include "mapping/object_mapper.h"
#include "pipeline/trajectory_store.h"

namespace orcvio {

/// Holds each frame until it has both a pose and its detections, then hands it to the mapper, in order.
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
  [[nodiscard]] ObjectMapper& mapper() { return mapper_; }
  [[nodiscard]] const ObjectMapper& mapper() const { return mapper_; }

 private:
  struct Waiting {
    Timestamp stamp;
    Image image;
    std::vector<Detection> detections;
  };

  ObjectMapper mapper_;
  const TrajectoryStore& trajectory_;
  std::deque<Waiting> waiting_;
  std::deque<DetectedView> handed_on_;  ///< Those with detections, for as long as votes may be asked of them.
};

}  // namespace orcvio
