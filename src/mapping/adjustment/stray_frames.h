#pragma once

#include "mapping/keyframes/recorded_run.h"

namespace orcvio::mapping {

/// Poses for the frames that the adjustment has none for. Where keyframes were culled, the odometry carries them
/// between the places at which those were found. The few beside a break move with the nearest keyframe.
///
/// `strays` and `before` are where the pose graph has put those frames and the keyframes; `after` is adjusted.
std::vector<StampedPose> place_stray_frames(const RecordedRun& run, std::span<const StampedPose> strays,
                                            std::span<const KeyframeState> before,
                                            std::span<const KeyframeState> after);

}  // namespace orcvio::mapping
