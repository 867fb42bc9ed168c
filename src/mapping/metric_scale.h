#pragma once

#include <optional>
#include <span>

#include "mapping/detected_view.h"
#include "objects/object_class.h"
#include "orcvio/calibration.h"

namespace orcvio {

/// The factor that turns a trajectory's lengths into metres.
struct MetricScale {
  double factor = 1;
  double relative_sigma = 0;
};

/// The scale of views whose z axis is up, from the sizes of the objects in them. Nothing unless several objects agree,
/// since one that moves along the camera's path looks like a still one at another scale.
std::optional<MetricScale> scale_from_objects(const Lens& lens, std::span<const ObjectClass> classes,
                                              std::span<const DetectedView> views);

}  // namespace orcvio
