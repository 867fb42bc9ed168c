#include "frontend/detection/dnn/kernels.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <array>

// Highway compiles this file once for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "frontend/detection/dnn/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orcvio::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
constexpr std::size_t kMaxLanes = 16;
using FloatTag = HWY_CAPPED(float, kMaxLanes);
using FloatLanes = hn::Vec<FloatTag>;

HWY_INLINE FloatLanes silu_lanes(FloatLanes x) {
  const FloatTag d;
  const auto all = [d](float value) HWY_ATTR { return hn::Set(d, value); };
  // exp(-x) = 2^whole * 2^part; the series of the second factor is good to 3e-6 for a part within a half.
  const auto power = hn::Min(hn::Max(hn::Mul(x, all(-1.44269504F)), all(-60)), all(60));
  const auto whole = hn::NearestInt(power);
  const auto part = hn::Sub(power, hn::ConvertTo(d, whole));
  auto series = hn::MulAdd(all(0.00133336F), part, all(0.00961813F));
  series = hn::MulAdd(series, part, all(0.05550411F));
  series = hn::MulAdd(series, part, all(0.24022651F));
  series = hn::MulAdd(series, part, all(0.69314718F));
  series = hn::MulAdd(series, part, all(1));
  const auto exponent = hn::ShiftLeft<23>(hn::Add(whole, hn::Set(hn::RebindToSigned<FloatTag>(), 127)));
  return hn::Div(x, hn::MulAdd(series, hn::BitCast(d, exponent), all(1)));
}

void silu_kernel(const float* input, std::size_t count, float* output) {
  const FloatTag d;
  const std::size_t lanes = hn::Lanes(d);
  std::size_t i = 0;
  for (; i + lanes <= count; i += lanes) hn::StoreU(silu_lanes(hn::LoadU(d, input + i)), d, output + i);
  if (i == count) return;
  std::array<float, kMaxLanes> tail{};
  std::copy(input + i, input + count, tail.begin());
  hn::StoreU(silu_lanes(hn::LoadU(d, tail.data())), d, tail.data());
  std::copy_n(tail.begin(), count - i, output + i);
}

/// Four outputs of three vectors of pixels: twelve sums, which stay in registers.
HWY_INLINE void convolve_tile(const Convolution& convolution, std::size_t row, const float* panel, float* output,
                              std::size_t stride) {
  static_assert(kOutputsPerTile == 4);
  const FloatTag d;
  const std::size_t lanes = hn::Lanes(d);
  const std::size_t taps = convolution.taps();
  const float* weights = convolution.weights + row * taps;
  FloatLanes a0 = hn::Set(d, convolution.bias[row]), a1 = a0, a2 = a0;
  FloatLanes b0 = hn::Set(d, convolution.bias[row + 1]), b1 = b0, b2 = b0;
  FloatLanes c0 = hn::Set(d, convolution.bias[row + 2]), c1 = c0, c2 = c0;
  FloatLanes e0 = hn::Set(d, convolution.bias[row + 3]), e1 = e0, e2 = e0;
  for (std::size_t i = 0; i < taps; ++i, panel += 3 * lanes) {
    const FloatLanes x0 = hn::LoadU(d, panel), x1 = hn::LoadU(d, panel + lanes), x2 = hn::LoadU(d, panel + 2 * lanes);
    const auto add = [&](float weight, FloatLanes& s0, FloatLanes& s1, FloatLanes& s2) HWY_ATTR {
      const FloatLanes w = hn::Set(d, weight);
      s0 = hn::MulAdd(w, x0, s0);
      s1 = hn::MulAdd(w, x1, s1);
      s2 = hn::MulAdd(w, x2, s2);
    };
    add(weights[i], a0, a1, a2);
    add(weights[i + taps], b0, b1, b2);
    add(weights[i + 2 * taps], c0, c1, c2);
    add(weights[i + 3 * taps], e0, e1, e2);
  }
  const auto store = [&](float* to, FloatLanes s0, FloatLanes s1, FloatLanes s2) HWY_ATTR {
    hn::StoreU(silu_lanes(s0), d, to);
    hn::StoreU(silu_lanes(s1), d, to + lanes);
    hn::StoreU(silu_lanes(s2), d, to + 2 * lanes);
  };
  store(output, a0, a1, a2);
  store(output + stride, b0, b1, b2);
  store(output + 2 * stride, c0, c1, c2);
  store(output + 3 * stride, e0, e1, e2);
}

/// Three vectors of a line from column `start`, with zeros for whatever lies outside its `columns`.
HWY_INLINE void copy_strip(const float* line, int columns, int start, float* strip) {
  const FloatTag d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  if (start >= 0 && start + 3 * lanes <= columns) {
    for (int i = 0; i < 3 * lanes; i += lanes) hn::StoreU(hn::LoadU(d, line + start + i), d, strip + i);
    return;
  }
  for (int i = 0; i < 3 * lanes; i += lanes) hn::StoreU(hn::Zero(d), d, strip + i);
  const int first = std::max(start, 0);
  const int last = std::min(start + 3 * lanes, columns);
  if (first < last) std::copy(line + first, line + last, strip + first - start);
}

/// What each tap sees of the strip at (x, y). Planes lie a power of two apart, and would evict each other from the
/// cache if they were read in place.
HWY_INLINE void gather_panel(const Convolution& convolution, const float* input, int rows, int columns, int x, int y,
                             float* panel) {
  const int reach = convolution.side / 2;
  for (std::size_t plane = 0; plane < convolution.inputs; ++plane) {
    for (int line = y - reach; line <= y + reach; ++line) {
      const bool inside = line >= 0 && line < rows;
      const float* from = input + (plane * rows + (inside ? line : 0)) * columns;
      for (int start = x - reach; start <= x + reach; ++start, panel += 3 * hn::Lanes(FloatTag())) {
        copy_strip(from, inside ? columns : 0, start, panel);
      }
    }
  }
}

void convolve_kernel(const Convolution& convolution, const float* input, int rows, int columns, float* output) {
  const std::size_t width = 3 * hn::Lanes(FloatTag());
  const std::size_t pixels = static_cast<std::size_t>(rows) * columns;
  const auto panel = hwy::AllocateAligned<float>(convolution.taps() * width);
  std::array<float, kOutputsPerTile * 3 * kMaxLanes> last_tile{};
  for (int y = 0; y < rows; ++y, output += columns) {
    for (int x = 0; x < columns; x += static_cast<int>(width)) {
      gather_panel(convolution, input, rows, columns, x, y, panel.get());
      const std::size_t count = std::min<std::size_t>(width, columns - x);
      const bool whole = count == width;
      for (std::size_t row = 0; row < convolution.outputs; row += kOutputsPerTile) {
        float* to = output + row * pixels + x;
        convolve_tile(convolution, row, panel.get(), whole ? to : last_tile.data(), whole ? pixels : width);
        if (whole) continue;
        for (std::size_t i = 0; i < kOutputsPerTile; ++i) std::copy_n(&last_tile[i * width], count, to + i * pixels);
      }
    }
  }
}

}  // namespace orcvio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orcvio {

HWY_EXPORT(silu_kernel);
HWY_EXPORT(convolve_kernel);

void silu(const float* input, std::size_t count, float* output) {
  HWY_DYNAMIC_DISPATCH(silu_kernel)(input, count, output);
}

void convolve_silu(const Convolution& convolution, const float* input, int rows, int columns, float* output) {
  const bool one_line = convolution.side == 1;  // Without neighbours, strips may run on from line to line.
  HWY_DYNAMIC_DISPATCH(convolve_kernel)
  (convolution, input, one_line ? 1 : rows, one_line ? rows * columns : columns, output);
}

}  // namespace orcvio
#endif
