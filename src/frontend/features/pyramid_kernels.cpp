#include <algorithm>

#include "frontend/features/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "frontend/features/pyramid_kernels.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orcvio::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// (a + 3 b + 3 c + d) / 8 without leaving 8 bits. Rounding brightens it by about a level, which matching ignores.
template <typename Tag>
HWY_INLINE auto smooth(Tag tag, const std::uint8_t* a, const std::uint8_t* b, const std::uint8_t* c,
                       const std::uint8_t* d) {
  const auto inner = hn::AverageRound(hn::LoadU(tag, b), hn::LoadU(tag, c));
  const auto outer = hn::AverageRound(hn::LoadU(tag, a), hn::LoadU(tag, d));
  return hn::AverageRound(inner, hn::AverageRound(inner, outer));
}

void halve(const GreyView& source, int row, std::uint8_t* scratch, std::uint8_t* result) {
  const HWY_CAPPED(std::int16_t, 16) words;
  const HWY_CAPPED(std::uint8_t, 32) bytes;
  const hn::Rebind<std::uint8_t, decltype(words)> half;
  const int lanes = static_cast<int>(hn::Lanes(bytes));
  const auto line = [&](int offset) { return source.at(0, std::clamp(2 * row + offset, 0, source.height - 1)); };
  const std::array lines = {line(-1), line(0), line(1), line(2)};
  const std::array later = {line(5), line(6)};  // A new image is seldom in the cache.

  std::uint8_t* column_sums = scratch + 1;
  for (int start = 0; start < source.width; start += lanes) {
    const int x = std::min(start, source.width - lanes);
    for (const std::uint8_t* coming : later) hwy::Prefetch(coming + x);
    hn::StoreU(smooth(bytes, lines[0] + x, lines[1] + x, lines[2] + x, lines[3] + x), bytes, column_sums + x);
  }
  column_sums[-1] = column_sums[0];
  column_sums[source.width] = column_sums[source.width - 1];

  for (std::uint8_t* at = scratch; at < scratch + source.width; at += lanes) {
    hn::StoreU(smooth(bytes, at, at + 1, at + 2, at + 3), bytes, at);
  }
  for (int x = 0; x < source.width / 2; x += static_cast<int>(hn::Lanes(words))) {
    const auto pairs = hn::LoadU(words, reinterpret_cast<const std::int16_t*>(scratch) + x);
    hn::StoreU(hn::DemoteTo(half, hn::And(pairs, hn::Set(words, 0xFF))), half, result + x);
  }
}

}  // namespace orcvio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orcvio {

HWY_EXPORT(halve);

void halve_row(const GreyView& source, int row, std::uint8_t* scratch, std::uint8_t* result) {
  HWY_DYNAMIC_DISPATCH(halve)(source, row, scratch, result);
}

}  // namespace orcvio
#endif
