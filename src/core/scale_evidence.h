#pragma once

#include <vector>

#include "orcvio/pose.h"

namespace orcvio {

/// What one source says about the logarithm of the factor by which a path's lengths should grow.
struct ScaleEvidence {
  double log_factor = 0;
  double information = 0;  ///< One over its variance; 0 means that it says nothing.
};

/// What the size of one object says about the part of a path from which it was seen.
struct ScaleVote : ScaleEvidence {
  Timestamp first_seen = 0;
  Timestamp last_seen = 0;
};

/// Votes together with the camera's path that they judge, so that they can be carried over to a later estimate of it.
struct ScaleVotes {
  std::vector<StampedPose> path;
  std::vector<ScaleVote> votes;
};

/// The spread of the logarithm of how much larger than their classes all objects seem, in one place and to one
/// detector. No number of objects averages it away.
constexpr double kSizeBiasSigma = 0.03;

}  // namespace orcvio
