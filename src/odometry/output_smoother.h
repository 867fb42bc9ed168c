#pragma once

#include "core/types.h"
#include "orcvio/estimate.h"

namespace orcvio {

/// Keeps the published pose from jumping (REP 105).
///
/// A better scale, tilt or bias revises the whole path so far, and with it the present position. A controller would
/// take that for motion, and a robot that stands would seem to wander. So such corrections are held back as an offset,
/// and released no faster than a small share of the travel. The offset is not hidden: it is part of `map_from_world`
/// and of the covariance.
class OutputSmoother {
 public:
  /// Holds back a sudden change of the estimate.
  void absorb(const Vector3& shift, const Vector3& turn = Vector3::Zero());
  /// Releases what the time and the speed allow.
  void advance(double seconds, double speed, double scale_sigma);

  /// How far the published orientation is behind, in radians.
  [[nodiscard]] double held_turn() const { return turn_.norm(); }

  [[nodiscard]] Estimate published(Estimate best) const;

 private:
  // From the published pose to the best one, about the world's axes.
  Vector3 shift_ = Vector3::Zero();
  Vector3 turn_ = Vector3::Zero();
};

}  // namespace orcvio
