#pragma once

#include "io/sources/source.h"

namespace orcvio {

/// Samples at the gyroscope's stamps, with the acceleration interpolated. Where the accelerometer has no readings
/// close on both sides, there are no samples.
ImuSource join_imu(ImuSource gyroscope, ImuSource accelerometer);

}  // namespace orcvio
