#pragma once

#include <filesystem>

#include "tools/simulation/simulation.h"

namespace orcvio::simulation {

struct Rendering {
  bool enabled = true;  ///< If not, tracked corners replace the images.
  int threads = 1;
  std::function<void()> after_frame = [] {};  ///< Called from any of those threads.
};

/// Writes a EuRoC folder with detections and ground truth.
/// Refuses, with an InputError, a folder that holds any other recording.
void write_sequence(const std::filesystem::path& folder, const Sequence& sequence, const Rendering& rendering);

}  // namespace orcvio::simulation
