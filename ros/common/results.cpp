#include "results.h"

#include <orcvio/results.h>

#include <algorithm>

namespace orcvio_ros {

orcvio::KeyframeMap read_given_map(const std::filesystem::path& path, const std::filesystem::path& out) {
  const std::filesystem::path file = orcvio::find_map_file(path);
  std::error_code ignored;
  for (const char* name : {"objects.json", orcvio::kKeyframeMapName}) {
    if (out.empty() || !std::filesystem::equivalent(file, out / name, ignored)) continue;
    throw orcvio::InputError(file, "a given map is never changed; choose another ~out");
  }
  return orcvio::read_keyframe_map(file);
}

orcvio::KeyframeMap final_map(const orcvio::Estimator& estimator, const orcvio::KeyframeMap& given) {
  const std::vector<orcvio::Loop> loops = estimator.loops();
  const bool located =
      std::any_of(loops.begin(), loops.end(), [](const orcvio::Loop& loop) { return !loop.earlier && !loop.undone; });
  const orcvio::KeyframeMap own = estimator.keyframe_map();
  return located && !own.empty() ? orcvio::extend_keyframe_map(given, own) : own;
}

bool save_results(const std::filesystem::path& out, const orcvio::Estimator& estimator,
                  const orcvio::KeyframeMap& map) {
  if (estimator.trajectory().empty()) return false;
  orcvio::write_trajectory(out / "trajectory.tum", estimator.trajectory());
  orcvio::write_objects(out / "objects.json", estimator.objects());
  if (!map.empty()) {
    orcvio::write_keyframe_map(out / orcvio::kKeyframeMapName, map);
    orcvio::write_points(out / "points.ply", map.points());
    return true;
  }
  // Those of an earlier run would pass for a part of this one.
  std::error_code ignored;
  if (std::filesystem::remove(out / orcvio::kKeyframeMapName, ignored))
    std::filesystem::remove(out / "points.ply", ignored);
  return true;
}

}  // namespace orcvio_ros
