#include <algorithm>

#include "frontend/features/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "frontend/features/fast_kernels.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orcvio::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr HWY_CAPPED(std::uint8_t, 32) kBytes;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(kBytes));
using Bytes = hn::Vec<decltype(kBytes)>;

constexpr std::array<int, 16> kCircle = {0, 1, 2, 3, 3, 3, 2, 1, 0, -1, -2, -3, -3, -3, -2, -1};

/// The largest, over all arcs of nine, of the least value on the arc. Arcs share their runs of two and four.
HWY_INLINE Bytes best_arc(const Bytes (&ring)[16]) {
  Bytes twos[8], fours[8];  // On ARM, GCC cannot construct a std::array of vectors.
#pragma GCC unroll 8
  for (int i = 0; i < 8; ++i) twos[i] = hn::Min(ring[2 * i], ring[2 * i + 1]);
#pragma GCC unroll 8
  for (int i = 0; i < 8; ++i) fours[i] = hn::Min(twos[i], twos[(i + 1) % 8]);
  Bytes best = hn::Zero(kBytes);
#pragma GCC unroll 8
  for (int i = 0; i < 8; ++i) {
    const Bytes ninth = hn::Max(ring[(2 * i + 15) % 16], ring[(2 * i + 8) % 16]);
    best = hn::Max(best, hn::Min(hn::Min(fours[i], fours[(i + 2) % 8]), ninth));
  }
  return best;
}

HWY_INLINE Bytes fast_scores(const std::uint8_t* at, std::ptrdiff_t stride) {
  Bytes ring[16];
#pragma GCC unroll 16
  for (int i = 0; i < 16; ++i) ring[i] = hn::LoadU(kBytes, at + kCircle[(i + 4) % 16] * stride + kCircle[i]);
  const Bytes centre = hn::LoadU(kBytes, at);
  const Bytes brighter = hn::SaturatedSub(best_arc(ring), centre);
#pragma GCC unroll 16
  for (Bytes& value : ring) value = hn::Not(value);
  return hn::Max(brighter, hn::SaturatedSub(best_arc(ring), hn::Not(centre)));
}

Corner strongest(const GreyView& image, int left, int top, int width, int height) {
  Corner best;
  for (int y = top; y < top + height; ++y) {
    for (int x = left; x < left + width; x += kLanes) {
      const int count = std::min(kLanes, left + width - x);
      const Bytes scores = hn::IfThenElseZero(hn::FirstN(kBytes, count), fast_scores(image.at(x, y), image.stride));
      if (hn::AllFalse(kBytes, hn::Gt(scores, hn::Set(kBytes, best.score)))) continue;
      std::array<std::uint8_t, kLanes> values;
      hn::StoreU(scores, kBytes, values.data());
      const auto* largest = std::max_element(values.begin(), values.begin() + count);
      best = {x + static_cast<int>(largest - values.begin()), y, *largest};
    }
  }
  return best;
}

}  // namespace orcvio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orcvio {

HWY_EXPORT(strongest);

Corner strongest_corner(const GreyView& image, int left, int top, int width, int height) {
  return HWY_DYNAMIC_DISPATCH(strongest)(image, left, top, width, height);
}

}  // namespace orcvio
#endif
