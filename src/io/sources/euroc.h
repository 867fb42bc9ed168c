#pragma once

#include "io/sources/source.h"

namespace orcvio {

/// A EuRoC or TUM-VI recording, given the folder that holds cam0. Its features.csv may stand in for the images.
void open_euroc(const std::filesystem::path& root, const RecordingOptions& options, Sources& sources);

}  // namespace orcvio
