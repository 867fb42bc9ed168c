#pragma once

#include <filesystem>

#include "simulation/simulation.h"

namespace orcvio::simulation {

/// Writes a EuRoC folder with detections and ground truth. Without `render`, tracked corners replace the images.
/// Refuses, with an InputError, a folder that holds any other recording.
void write_sequence(const std::filesystem::path& folder, const Sequence& sequence, bool render, int threads);

}  // namespace orcvio::simulation
