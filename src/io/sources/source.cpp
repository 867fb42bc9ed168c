#include "io/sources/source.h"

#include "io/files.h"
#include "io/sources/euroc.h"
#include "io/sources/imu_csv.h"
#include "orcvio/error.h"

namespace orcvio {

Sources open_sources(const std::filesystem::path& input, const RecordingOptions& options, ReadWarnings& /*warnings*/) {
  Sources sources;
  for (const std::filesystem::path& file : options.calibration) read_rig(file, options.camera.value_or(0), sources.rig);
  const std::optional<std::filesystem::path> root = find_euroc_root(input);
  if (!root) throw InputError(input, "expected a EuRoC folder, with mav0/cam0 and mav0/imu0");
  open_euroc(*root, options, sources);
  if (options.poses.empty() && !options.imu.empty()) {
    sources.imu = open_imu_csv(options.imu);
    sources.imu_name = options.imu.string();
  }
  return sources;
}

}  // namespace orcvio
