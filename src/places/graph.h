#pragma once

#include "places/survey.h"

namespace orcvio::places {

/// The correction that best fits the odometry and the active revisits: a graph of keyframes and of the objects that
/// were seen more than once, solved afresh. It takes about `size` keyframes at most, evenly spread, and as many links
/// and a few for each revisit, which bounds the cost however long the run is. The odometry is taken as `smoothing`
/// leaves it. With no active revisit, nothing is changed at all.
Correction solve_graph(const Survey& survey, Revisits revisits, int size, const Correction& smoothing = {});

}  // namespace orcvio::places
