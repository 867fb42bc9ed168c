#pragma once

// Recordings that are just frames, with the IMU's samples in a CSV.

#include "io/sources/source.h"

namespace orcvio {

/// The folder itself, or its subfolder of a usual name, if it holds images.
std::optional<std::filesystem::path> find_image_folder(const std::filesystem::path& folder);

/// The stamps come from a list if there is one, and otherwise from the images' names.
void open_image_folder(const std::filesystem::path& folder, const std::filesystem::path& images,
                       const RecordingOptions& options, Sources& sources);

/// The stamps come from a list if there is one, and otherwise from the video.
void open_video(const std::filesystem::path& video, const RecordingOptions& options, ReadWarnings& warnings,
                Sources& sources);

}  // namespace orcvio
