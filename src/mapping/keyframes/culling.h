#pragma once

#include "mapping/keyframes/recorded_run.h"

namespace orcvio::mapping {

/// So many keyframes stay at each end of a culled stretch. They tie the IMU's terms on that side to the map.
constexpr int kCullingMargin = 3;

/// Redundant keyframes make the adjustment more exact, so some are kept: a number, and more for each that is needed.
struct CullingBudget {
  int spare = 200;
  int per_needed = 3;
};

/// Call it after each new keyframe. Once the budget is spent, it removes a keyframe amid redundant ones, with its
/// pixels, its points and its IMU terms, and keeps only where it was found. So the run's memory, and the adjustment's
/// cost, grow with the area covered and not with time.
void cull_keyframe(RecordedRun& run, const CullingBudget& budget = {});

}  // namespace orcvio::mapping
