#pragma once

#include "io/sources/source.h"

namespace orcvio {

/// Rows of a stamp, three rates and three accelerations, in that order unless a header says otherwise.
ImuSource open_imu_csv(const std::filesystem::path& path);

}  // namespace orcvio
