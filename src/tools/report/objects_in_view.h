#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "orcvio/calibration.h"
#include "orcvio/measurements.h"
#include "orcvio/object.h"

namespace orcvio {

/// A mapped object's box as a frame shows it.
struct ObjectInView {
  const Object* object = nullptr;
  /// Bits 0, 1 and 2 of the index are set for the corners at the front, on the left and at the top.
  std::array<Eigen::Vector2d, 8> corners;
};

/// For each detection, the object of that time whose projected box covers it best, if any does.
/// Going by the detections keeps objects that are hidden behind others out of the picture.
std::vector<std::optional<ObjectInView>> objects_in_view(std::span<const Detection> detections,
                                                         std::span<const Object> objects, const Lens& lens,
                                                         const StampedPose& map_from_camera);

}  // namespace orcvio
