#pragma once

#include <span>

#include "core/pose_constraint.h"
#include "core/scale_evidence.h"
#include "objects/model/problem.h"

namespace orcvio {

/// The stacked residual of Eq. (31) for a still object, on the poses in `window` and with its priors. The problem's
/// sightings must lie within the window's time; one between two poses moves with both. Stamps that no sighting touches
/// are left out.
PoseConstraint make_constraint(const ObjectProblem& problem, const Instance& instance,
                               std::span<const StampedPose> window);

/// What a constraint says about the logarithm of the factor by which the window's lengths should grow.
ScaleEvidence scale_evidence(const PoseConstraint& constraint, std::span<const StampedPose> window);

/// Where a stamp lies among poses in order of time: `share` of the way from `before` to `after`, clamped to the ends.
struct Bracket {
  int before = 0;
  int after = 0;
  double share = 0;
};
Bracket bracket_stamp(std::span<const StampedPose> poses, Timestamp stamp);

}  // namespace orcvio
