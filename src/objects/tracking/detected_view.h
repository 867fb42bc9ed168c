#pragma once

#include <vector>

#include "orcvio/measurements.h"

namespace orcvio {

/// The detections of one frame and where the camera was.
struct DetectedView {
  Timestamp stamp = 0;
  Pose world_from_camera = Pose::Identity();
  std::vector<Detection> detections;
};

}  // namespace orcvio
