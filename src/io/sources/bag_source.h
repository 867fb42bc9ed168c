#pragma once

#include "io/bags/bag.h"
#include "io/sources/source.h"

namespace orcvio {

/// The camera and the IMU of a bag, by their messages' header stamps. A CameraInfo stands in for a missing lens.
void open_bag(const Bag& bag, const RecordingOptions& options, ReadWarnings& warnings, Sources& sources);

}  // namespace orcvio
