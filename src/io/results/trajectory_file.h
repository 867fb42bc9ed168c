#pragma once

#include <optional>
#include <span>
#include <string>

#include "orcvio/estimate.h"
#include "orcvio/results.h"

namespace orcvio {

std::string trajectory_text(const std::vector<StampedPose>& poses, TrajectoryFormat format);

/// Interpolated, or the nearest end's. `poses` rise in time and are not empty.
Pose pose_at_stamp(std::span<const StampedPose> poses, Timestamp stamp);
/// The same, but nothing outside the trajectory's span.
std::optional<Pose> pose_at(const std::vector<StampedPose>& poses, Timestamp stamp);

/// The state at `stamp` from a table like EuRoC's ground truth. Where it has no such columns, the velocity comes from
/// differences and the biases are zero.
InertialState read_state_at(const std::filesystem::path& path, Timestamp stamp);

}  // namespace orcvio
