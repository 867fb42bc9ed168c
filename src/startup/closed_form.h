#pragma once

#include "startup/corner_terms.h"
#include "startup/motion.h"

namespace orcvio {

/// A first guess in closed form, after Dong-Si and Mourikis (2012). With the gyroscope's rotations, each position is
/// v t + a t^2 / 2 + k d(t), where d is the dead-reckoned one, and every ray is linear in (v, a, k) and its point. The
/// points are eliminated, and the solution is the eigenvector of the least eigenvalue. Leaving k free keeps it from
/// collapsing at constant velocity. The result is sized so that the typical inverse depth is that of `dead_reckoned`.
/// Nothing if the views show no translation.
std::optional<Motion> closed_form_motion(const Motion& dead_reckoned, std::span<const CornerTerms::Track> tracks,
                                         const Pose& imu_from_camera);

}  // namespace orcvio
