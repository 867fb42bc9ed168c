#pragma once

// Videos are decoded by the programs ffmpeg and ffprobe, so that those who have no videos never load their libraries.

#include <vector>

#include "io/images/image_file.h"
#include "io/program_output.h"

namespace orcvio {

/// Whether the file opens like MP4, QuickTime, Matroska, WebM or AVI.
bool is_video(const std::filesystem::path& path);

/// When each frame is shown, in nanoseconds, rising.
std::vector<std::int64_t> read_video_stamps(const std::filesystem::path& path);

class VideoFile {
 public:
  explicit VideoFile(const std::filesystem::path& path);

  /// Empty at the end.
  Image next();

 private:
  ProgramOutput frames_;
  ImageDecoder decoder_;
};

}  // namespace orcvio
