#pragma once

// Four numbers at once, in the compiler's portable vector types. Eigen does not vectorise comparisons and conversions.

#include <cstdint>
#include <cstring>

namespace orcvio::simulation {

using Floats = float __attribute__((vector_size(16)));
using Integers = std::int32_t __attribute__((vector_size(16)));
using Shorts = std::uint16_t __attribute__((vector_size(8)));

template <typename Lanes>
Lanes load_lanes(const void* from) {
  Lanes lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}

template <typename Lanes>
void store_lanes(void* to, Lanes lanes) {
  std::memcpy(to, &lanes, sizeof lanes);
}

}  // namespace orcvio::simulation
