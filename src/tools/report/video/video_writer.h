#pragma once

#include <functional>

#include "tools/report/objects_in_view.h"
#include "tools/report/observed_frame.h"
#include "tools/report/trails.h"
#include "tools/report/video/avi_writer.h"

namespace orcvio {

/// Writes the annotated frames of a run. An .avi file needs nothing else; other containers are converted by ffmpeg.
class VideoWriter {
 public:
  /// Throws InputError at once if such a file cannot be written.
  VideoWriter(std::filesystem::path path, const Calibration& calibration, int threads);

  /// `map` is called a few times a second, for the objects so far.
  void add(const ObservedFrame& observed, const std::function<std::vector<Object>()>& map);
  /// The file appears only now.
  void finish();

 private:
  [[nodiscard]] std::filesystem::path avi_path() const;

  std::filesystem::path path_;
  std::filesystem::path ffmpeg_;  ///< Empty for an AVI file.
  Calibration calibration_;
  int threads_;
  StagedFiles staged_avi_;
  AviWriter avi_;
  RecentFeatures recent_;
  std::vector<Object> objects_;
  Timestamp first_stamp_ = 0;
  Timestamp last_stamp_ = 0;
  Timestamp next_map_stamp_ = std::numeric_limits<Timestamp>::min();
};

}  // namespace orcvio
