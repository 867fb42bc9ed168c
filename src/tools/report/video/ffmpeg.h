#pragma once

#include <filesystem>
#include <optional>

namespace orcvio {

/// The program, if it is on the PATH.
std::optional<std::filesystem::path> find_ffmpeg();

/// Converts a video to the container that the extension of `to` names, with its usual codec. Returns false on failure,
/// which ffmpeg has then explained on standard error.
bool convert_video(const std::filesystem::path& ffmpeg, const std::filesystem::path& from,
                   const std::filesystem::path& to, int threads);

}  // namespace orcvio
