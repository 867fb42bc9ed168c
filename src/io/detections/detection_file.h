#pragma once

#include "io/detections/detections_csv.h"
#include "io/warnings.h"
#include "orcvio/calibration.h"

namespace orcvio {

/// Another detector's boxes. Each format finds a frame in its own way, and fills only one of the maps.
struct DetectionFile {
  DetectionsByStamp by_stamp;
  std::map<std::int64_t, std::vector<Detection>> by_index;  ///< From 0.
  std::map<std::string, std::vector<Detection>> by_name;    ///< By the `frame_key` of the image's name.

  /// Removes and returns the frame's detections. Stamps may be a millisecond off, as rounding leaves them.
  std::vector<Detection> take(Timestamp stamp, std::int64_t index, const std::string& name);
  /// The number of frames whose detections have not been taken.
  [[nodiscard]] std::size_t frames_left() const { return by_stamp.size() + by_index.size() + by_name.size(); }
};

/// From an image's name without its extension. COCO's ids are such names without their leading zeros.
std::string frame_key(const std::string& name);

/// Our CSV, MOT, COCO JSON or a folder of YOLO files, recognised by content. `labels` may be empty.
DetectionFile read_detection_file(const std::filesystem::path& path, const std::filesystem::path& labels,
                                  const Lens& lens, ReadWarnings& warnings);

}  // namespace orcvio
