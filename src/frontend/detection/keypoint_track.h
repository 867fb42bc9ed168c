#pragma once

#include <vector>

#include "frontend/detection/crop.h"
#include "frontend/detection/keypoint_votes.h"

namespace orcvio {

/// The Kalman filters of one object's keypoints, and the evidence for which way it faces.
class KeypointTrack {
 public:
  /// Follows the keypoints into a new crop, `frames` after the last, by Lucas-Kanade. Both crops are cut around their
  /// boxes, which removes most of the motion and the change of scale.
  void predict(const Crop& crop, int frames);

  /// How much the view has changed since the last update; from 1, a new sighting is worth its cost.
  [[nodiscard]] double novelty(double frame_side) const;

  /// Takes a sighting of the last crop, and returns those of its keypoints that can be trusted, unchanged.
  std::vector<Keypoint> update(const KeypointSighting& sighting, bool symmetric);

  [[nodiscard]] const std::vector<Keypoint>& filters() const { return filters_; }

 private:
  /// Weighs the sighting's opinion of front and back against the track's. False if the track's prevails over it.
  bool agree_on_heading(const KeypointSighting& sighting);
  std::vector<Keypoint> gate_and_fuse(const std::vector<Keypoint>& measured);

  Crop last_;  ///< Grey.
  std::vector<Keypoint> filters_;
  std::vector<Keypoint> at_update_;  ///< The filters just after the last update.
  std::vector<bool> refused_;        ///< Whether each refused its last measurement.
  double log_odds_ = 0;              ///< That the filters have front and back the right way round.
};

}  // namespace orcvio
