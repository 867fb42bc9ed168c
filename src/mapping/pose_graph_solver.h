#pragma once

#include "mapping/pose_graph.h"

namespace orcvio::mapping {

/// Pose graph optimisation with Ceres, over position, heading and scale. Returns the correction that best fits the
/// odometry and the objects that the active hypotheses have seen twice; with none active, that changes nothing.
///
/// It takes about `size` vertices at most, evenly spread, and about as many links, which bounds the cost however long
/// the run is. The odometry is taken as `smoothing` leaves it.
Correction solve_pose_graph(const PoseGraph& pose_graph, LoopHypotheses hypotheses, int size,
                            const Correction& smoothing = {});

}  // namespace orcvio::mapping
