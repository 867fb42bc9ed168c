#pragma once

#include <cmath>
#include <cstdint>

namespace orcvio {

inline double to_seconds(std::int64_t nanoseconds) { return 1e-9 * static_cast<double>(nanoseconds); }
inline std::int64_t to_nanoseconds(double seconds) { return std::llround(1e9 * seconds); }

}  // namespace orcvio
