#pragma once

// The metric scale, from sources of which any one may be badly wrong.

#include <span>

#include "core/scale_evidence.h"

namespace orcvio {

struct FusedScale {
  double log_factor = 0;
  double sigma = 0;
  /// The share of an error in the objects' common size that passes into `log_factor`.
  double object_share = 0;
};

struct ScaleSources {
  ScaleEvidence inertial = {};
  ScaleEvidence earlier = {};  ///< The speed as it was known before the first keyframe.
  ScaleEvidence scene = {};  ///< From how far away things usually are. It is vague, and keeps the others within reason.
  std::span<const ScaleEvidence> objects = {};
};

/// The mode of the posterior over the logarithm of the factor, and the root mean square distance from it. Each source
/// has heavy tails, so a group of objects that agree overrules the rest, one object does not, and a tie gives a large
/// sigma.
FusedScale fuse_scale(const ScaleSources& sources);

/// What the accelerometer says, from the least-squares fit of its readings to the camera's accelerations. `factor` and
/// `information` are that fit's, and `chi_square` is what it leaves.
///
/// Both sides have errors. Blaming the accelerometer for all that is left gives too small a scale, and blaming the
/// camera too large a one, by 1 / r^2 (Frisch's bounds). This takes their geometric mean, and counts the gap between
/// them as uncertainty. While cruising there is little but error, and it says nothing.
ScaleEvidence inertial_scale(double factor, double information, double chi_square);

/// The votes as they apply to another estimate of the same path, given at fewer stamps. Those outside it are left out.
std::vector<ScaleEvidence> votes_on(const ScaleVotes& votes, std::span<const StampedPose> path);

}  // namespace orcvio
