#include "results.h"

#include <orcvio/results.h>

#include <algorithm>

namespace orcvio_ros {

Results results_of(const orcvio::Estimator& estimator, const orcvio::KeyframeMap& given) {
  const std::vector<orcvio::Loop> loops = estimator.loops();
  const bool located =
      std::any_of(loops.begin(), loops.end(), [](const orcvio::Loop& loop) { return !loop.earlier && !loop.undone; });
  const orcvio::KeyframeMap own = estimator.keyframe_map();
  return {estimator.trajectory(), estimator.objects(),
          located && !own.empty() ? orcvio::extend_keyframe_map(given, own) : own};
}

void prepare_out(const std::filesystem::path& out, const std::filesystem::path& given_map) {
  std::error_code error;
  std::filesystem::create_directories(out, error);
  if (error) throw orcvio::InputError(out, "cannot make the folder: " + error.message());
  for (const char* name : {"objects.json", orcvio::kKeyframeMapName}) {
    if (std::filesystem::equivalent(given_map, out / name, error))
      throw orcvio::InputError(given_map, "a given map is never changed; choose another ~out");
  }
}

void save_results(const std::filesystem::path& out, const Results& results) {
  if (results.trajectory.empty()) throw orcvio::InputError("no pose was estimated, so nothing is saved");
  orcvio::write_trajectory(out / "trajectory.tum", results.trajectory);
  orcvio::write_objects(out / "objects.json", results.objects);
  if (!results.map.empty()) {
    orcvio::write_keyframe_map(out / orcvio::kKeyframeMapName, results.map);
    orcvio::write_points(out / "points.ply", results.map.points());
    return;
  }
  // Those of an earlier run would pass for a part of this one.
  std::error_code ignored;
  if (std::filesystem::remove(out / orcvio::kKeyframeMapName, ignored))
    std::filesystem::remove(out / "points.ply", ignored);
}

}  // namespace orcvio_ros
