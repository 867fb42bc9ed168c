#include "frontend/detection/dnn/kernels.h"

#include <algorithm>
#include <array>

// Highway compiles this file once for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "frontend/detection/dnn/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orcvio::dnn::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
constexpr HWY_CAPPED(float, kPanelOutputs) kFloats;
using Floats = decltype(hn::Zero(kFloats));
constexpr std::size_t kLanes = sizeof(Floats) / sizeof(float);

/// 1 + exp(-x), to 3e-6 of itself.
HWY_INLINE Floats logistic_divisor(Floats x) {
  const auto all = [](float value) HWY_ATTR { return hn::Set(kFloats, value); };
  const hn::Rebind<std::int32_t, std::remove_const_t<decltype(kFloats)>> integers;
  constexpr float kRounder = 0x1.8p23F;  // A sum with it has the nearest integer in its low bits.
  constexpr float kMinusLog2E = -1.44269504F;
  // exp(-x) = 2^whole * 2^part, with a minimax polynomial for a part within a half.
  x = hn::Min(hn::Max(x, all(-40)), all(40));
  const Floats rounded = hn::MulAdd(x, all(kMinusLog2E), all(kRounder));
  const Floats part = hn::MulAdd(x, all(kMinusLog2E), hn::Sub(all(kRounder), rounded));
  Floats power = hn::MulAdd(all(0.00957010F), part, all(0.05591786F));
  power = hn::MulAdd(power, part, all(0.24024745F));
  power = hn::MulAdd(power, part, all(0.69312182F));
  power = hn::MulAdd(power, part, all(0.99999926F));
  const auto scaled = hn::Add(hn::BitCast(integers, power), hn::ShiftLeft<23>(hn::BitCast(integers, rounded)));
  return hn::Add(hn::BitCast(kFloats, scaled), all(1));
}

/// A pass of its own over numbers that are still in the cache: beside the sums, its constants would find no registers.
HWY_NOINLINE void activate(Activation activation, float* numbers, std::size_t count) {
  if (activation == Activation::kNone) return;
  for (std::size_t i = 0; i < count; i += kLanes) {
    const Floats x = hn::Load(kFloats, numbers + i);
    hn::Store(activation == Activation::kSilu ? hn::Div(x, logistic_divisor(x)) : hn::Max(hn::Zero(kFloats), x),
              kFloats, numbers + i);
  }
}

void sigmoid_kernel(const float* input, std::size_t count, float* output) {
  const Floats one = hn::Set(kFloats, 1);
  for (std::size_t i = 0; i < count; i += kLanes) {
    const Floats x = hn::LoadU(kFloats, input + i);
    // The product keeps a NaN, which the divisor's clamp has dropped.
    const Floats result = hn::Div(hn::MulAdd(x, hn::Zero(kFloats), one), logistic_divisor(x));
    if (i + kLanes <= count) {
      hn::StoreU(result, kFloats, output + i);
    } else {
      std::array<float, kLanes> tail{};
      hn::StoreU(result, kFloats, tail.data());
      std::copy_n(tail.begin(), count - i, output + i);
    }
  }
}

/// `Vectors` vectors of outputs, from `first`, for kTilePixels pixels. All the sums stay in registers.
template <std::size_t Vectors>
HWY_INLINE void convolve_tile(const PackedFilters& filters, std::size_t first, const float* const* sources,
                              float* output) {
  const std::size_t panel = filters.positions * filters.inputs * kPanelOutputs;
  const float* weights = filters.weights + first / kPanelOutputs * panel + first % kPanelOutputs;
  const std::size_t next_vector = kLanes == kPanelOutputs ? panel : kLanes;
  Floats sums[kTilePixels * Vectors];
#pragma GCC unroll 24
  for (std::size_t i = 0; i < kTilePixels * Vectors; ++i)
    sums[i] = hn::Load(kFloats, filters.bias + first + i % Vectors * kLanes);
  for (std::size_t position = 0; position < filters.positions; ++position) {
    const float* pixels[kTilePixels];
#pragma GCC unroll 6
    for (std::size_t p = 0; p < kTilePixels; ++p) pixels[p] = sources[p * filters.positions + position];
    for (std::size_t channel = 0; channel < filters.inputs; ++channel, weights += kPanelOutputs) {
      Floats row[Vectors];
#pragma GCC unroll 4
      for (std::size_t v = 0; v < Vectors; ++v) row[v] = hn::Load(kFloats, weights + v * next_vector);
#pragma GCC unroll 24
      for (std::size_t i = 0; i < kTilePixels * Vectors; ++i)
        sums[i] = hn::MulAdd(hn::Set(kFloats, pixels[i / Vectors][channel]), row[i % Vectors], sums[i]);
    }
  }
  const std::size_t stride = filters.outputs;
#pragma GCC unroll 24
  for (std::size_t i = 0; i < kTilePixels * Vectors; ++i)
    hn::Store(sums[i], kFloats, output + i / Vectors * stride + first + i % Vectors * kLanes);
}

/// Does the outputs from `first` on in tiles of this width, and what is left in narrower ones.
template <std::size_t Vectors>
HWY_NOINLINE void convolve_dense(const PackedFilters& filters, std::size_t first, const float* const* sources,
                                 std::size_t pixels, float* output) {
  for (; first + Vectors * kLanes <= filters.outputs; first += Vectors * kLanes) {
    for (std::size_t p = 0; p < pixels; p += kTilePixels)
      convolve_tile<Vectors>(filters, first, sources + p * filters.positions, output + p * filters.outputs);
  }
  if constexpr (Vectors > 1 && kLanes == kPanelOutputs)
    convolve_dense<Vectors / 2>(filters, first, sources, pixels, output);
}

HWY_NOINLINE void convolve_depthwise(const PackedFilters filters, const float* const* sources, std::size_t pixels,
                                     float* output) {
  constexpr std::size_t kVectors = std::min<std::size_t>(2, kPanelOutputs / kLanes);
  for (std::size_t p = 0; p < pixels; p += kTilePixels, sources += kTilePixels * filters.positions) {
    for (std::size_t first = 0; first < filters.outputs; first += kVectors * kLanes) {
      const float* weights =
          filters.weights + first / kPanelOutputs * filters.positions * kPanelOutputs + first % kPanelOutputs;
      Floats sums[kTilePixels * kVectors];
#pragma GCC unroll 12
      for (std::size_t i = 0; i < kTilePixels * kVectors; ++i)
        sums[i] = hn::Load(kFloats, filters.bias + first + i % kVectors * kLanes);
      for (std::size_t position = 0; position < filters.positions; ++position, weights += kPanelOutputs) {
#pragma GCC unroll 12
        for (std::size_t i = 0; i < kTilePixels * kVectors; ++i) {
          const float* from = sources[i / kVectors * filters.positions + position] + first + i % kVectors * kLanes;
          sums[i] = hn::MulAdd(hn::LoadU(kFloats, from), hn::Load(kFloats, weights + i % kVectors * kLanes), sums[i]);
        }
      }
#pragma GCC unroll 12
      for (std::size_t i = 0; i < kTilePixels * kVectors; ++i)
        hn::Store(sums[i], kFloats, output + (p + i / kVectors) * filters.outputs + first + i % kVectors * kLanes);
    }
  }
}

void convolve_kernel(const PackedFilters& filters, const float* const* sources, std::size_t pixels, float* output) {
  if (filters.depthwise) {
    convolve_depthwise(filters, sources, pixels, output);
  } else {
    // AVX-512 has 32 registers, and AVX2 has 16.
    convolve_dense<kLanes == kPanelOutputs ? 4 : 2>(filters, 0, sources, pixels, output);
  }
  activate(filters.activation, output, pixels * filters.outputs);
}

}  // namespace orcvio::dnn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orcvio::dnn {

HWY_EXPORT(sigmoid_kernel);
HWY_EXPORT(convolve_kernel);

void sigmoid(const float* input, std::size_t count, float* output) {
  HWY_DYNAMIC_DISPATCH(sigmoid_kernel)(input, count, output);
}

void convolve(const PackedFilters& filters, const float* const* sources, std::size_t pixels, float* output) {
  HWY_DYNAMIC_DISPATCH(convolve_kernel)(filters, sources, pixels, output);
}

}  // namespace orcvio::dnn
#endif
