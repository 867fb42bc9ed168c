#include "perception/dnn/kernels.h"

#include <algorithm>
#include <array>
#include <vector>

// Highway compiles this file once for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "perception/dnn/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orcvio::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
constexpr std::size_t kMaxLanes = 16;
using FloatTag = hn::CappedTag<float, kMaxLanes>;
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
HWY_INLINE void pointwise_tile(const Pointwise& convolution, std::size_t row, const float* panel, float* output,
                               std::size_t stride) {
  static_assert(kPointwiseRows == 4);
  const FloatTag d;
  const std::size_t lanes = hn::Lanes(d);
  const std::size_t inputs = convolution.inputs;
  const float* weights = convolution.weights + row * inputs;
  FloatLanes a0 = hn::Set(d, convolution.bias[row]), a1 = a0, a2 = a0;
  FloatLanes b0 = hn::Set(d, convolution.bias[row + 1]), b1 = b0, b2 = b0;
  FloatLanes c0 = hn::Set(d, convolution.bias[row + 2]), c1 = c0, c2 = c0;
  FloatLanes e0 = hn::Set(d, convolution.bias[row + 3]), e1 = e0, e2 = e0;
  for (std::size_t i = 0; i < inputs; ++i, panel += 3 * lanes) {
    const FloatLanes x0 = hn::LoadU(d, panel), x1 = hn::LoadU(d, panel + lanes), x2 = hn::LoadU(d, panel + 2 * lanes);
    const auto add = [&](float weight, FloatLanes& s0, FloatLanes& s1, FloatLanes& s2) HWY_ATTR {
      const FloatLanes w = hn::Set(d, weight);
      s0 = hn::MulAdd(w, x0, s0);
      s1 = hn::MulAdd(w, x1, s1);
      s2 = hn::MulAdd(w, x2, s2);
    };
    add(weights[i], a0, a1, a2);
    add(weights[i + inputs], b0, b1, b2);
    add(weights[i + 2 * inputs], c0, c1, c2);
    add(weights[i + 3 * inputs], e0, e1, e2);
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

void pointwise_kernel(const Pointwise& convolution, const float* input, std::size_t pixels, float* output) {
  const std::size_t width = 3 * hn::Lanes(FloatTag());
  // Planes lie a power of two apart, and would evict each other from the cache, so their pixels are copied together.
  std::vector<float> panel(convolution.inputs * width);
  std::vector<float> last_tile(kPointwiseRows * width);
  for (std::size_t start = 0; start < pixels; start += width) {
    const std::size_t count = std::min(width, pixels - start);
    for (std::size_t i = 0; i < convolution.inputs; ++i) {
      std::copy_n(input + i * pixels + start, count, &panel[i * width]);
    }
    for (std::size_t row = 0; row < convolution.outputs; row += kPointwiseRows) {
      float* to = output + row * pixels + start;
      const bool whole = count == width;
      pointwise_tile(convolution, row, panel.data(), whole ? to : last_tile.data(), whole ? pixels : width);
      if (whole) continue;
      for (std::size_t i = 0; i < kPointwiseRows; ++i) std::copy_n(&last_tile[i * width], count, to + i * pixels);
    }
  }
}

}  // namespace orcvio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orcvio {

HWY_EXPORT(silu_kernel);
HWY_EXPORT(pointwise_kernel);

void silu(const float* input, std::size_t count, float* output) {
  HWY_DYNAMIC_DISPATCH(silu_kernel)(input, count, output);
}

void pointwise_silu(const Pointwise& convolution, const float* input, std::size_t pixels, float* output) {
  HWY_DYNAMIC_DISPATCH(pointwise_kernel)(convolution, input, pixels, output);
}

}  // namespace orcvio
#endif
