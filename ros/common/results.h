#pragma once

// The files that the node leaves.

#include <orcvio/estimator.h>
#include <orcvio/keyframe_map.h>

namespace orcvio_ros {

/// A copy, which can be written while the estimator goes on.
struct Results {
  std::vector<orcvio::StampedPose> trajectory;
  std::vector<orcvio::Object> objects;
  orcvio::KeyframeMap map;  ///< The run's own, or the given one extended by it if the run was located there.
};

Results results_of(const orcvio::Estimator& estimator, const orcvio::KeyframeMap& given);

/// Makes the folder. Throws InputError if it cannot, or if saving there would replace the given map.
void prepare_out(const std::filesystem::path& out, const std::filesystem::path& given_map);

/// Throws InputError if there is no pose. An earlier result then stays, as it is worth more than none.
void save_results(const std::filesystem::path& out, const Results& results);

}  // namespace orcvio_ros
