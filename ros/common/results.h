#pragma once

// The map that the node is given, and the files that it leaves.

#include <orcvio/estimator.h>
#include <orcvio/keyframe_map.h>

namespace orcvio_ros {

/// Throws InputError if it is damaged, or if saving to `out` would replace it.
orcvio::KeyframeMap read_given_map(const std::filesystem::path& path, const std::filesystem::path& out);

/// The run's own map, or the given one extended by it if the run was located there.
orcvio::KeyframeMap final_map(const orcvio::Estimator& estimator, const orcvio::KeyframeMap& given);

/// Returns false if there is no pose. An earlier result then stays, as it is worth more than none.
bool save_results(const std::filesystem::path& out, const orcvio::Estimator& estimator, const orcvio::KeyframeMap& map);

}  // namespace orcvio_ros
