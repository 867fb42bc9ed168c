#pragma once

#include <span>

#include "core/types.h"

namespace orcvio {

/// For how many seconds `tracking` broke its promise: the count, in frame periods, of whole seconds of that status
/// over which the motion was wrong by more than 0.1 m plus 15 %. `tracking` lists the stamps that had it.
double misled_seconds(std::span<const StampedPose> estimate, std::span<const Timestamp> tracking,
                      std::span<const StampedPose> truth, double frame_period);

}  // namespace orcvio
