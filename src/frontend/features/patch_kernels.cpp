#include <algorithm>
#include <cmath>

#include "frontend/features/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "frontend/features/patch_kernels.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orcvio::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr HWY_CAPPED(float, 8) kFloats;
constexpr hn::RebindToSigned<decltype(kFloats)> kInts;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(kFloats));
using Floats = hn::Vec<decltype(kFloats)>;

HWY_INLINE Floats all(float value) { return hn::Set(kFloats, value); }
HWY_INLINE Floats load(const float* from) { return hn::LoadU(kFloats, from); }
HWY_INLINE float sum(Floats values) { return hn::GetLane(hn::SumOfLanes(kFloats, values)); }
HWY_INLINE Floats mix(Floats a, Floats b, Floats fraction) { return hn::MulAdd(hn::Sub(b, a), fraction, a); }
HWY_INLINE void accumulate(Floats& total, Floats a, Floats b) { total = hn::MulAdd(a, b, total); }

HWY_INLINE Floats load(const std::uint8_t* from) {
  return hn::ConvertTo(kFloats, hn::PromoteTo(kInts, hn::LoadU(hn::Rebind<std::uint8_t, decltype(kFloats)>(), from)));
}

HWY_INLINE Floats slope(const std::uint8_t* at, std::ptrdiff_t step) {
  return hn::Mul(all(0.5F), hn::Sub(load(at + step), load(at - step)));
}

// Translation of small patches.

constexpr int kFlowArea = kFlowPatch * kFlowPatch;

/// Values and gradients with their means removed, and their products.
struct FlowTemplate {
  std::array<float, kFlowArea> value, gradient_x, gradient_y;
  float xx, xy, yy, xv, yv, vv;
};

HWY_INLINE void prepare_flow(const std::uint8_t* corner, std::ptrdiff_t stride, FlowTemplate& patch) {
  Floats sum_v = all(0), sum_x = all(0), sum_y = all(0);
  for (int i = 0; i < kFlowArea; i += kLanes) {
    const std::uint8_t* at = corner + i / kFlowPatch * stride + i % kFlowPatch;
    const Floats v = load(at), x = slope(at, 1), y = slope(at, stride);
    hn::StoreU(v, kFloats, &patch.value[i]);
    hn::StoreU(x, kFloats, &patch.gradient_x[i]);
    hn::StoreU(y, kFloats, &patch.gradient_y[i]);
    sum_v = hn::Add(sum_v, v), sum_x = hn::Add(sum_x, x), sum_y = hn::Add(sum_y, y);
  }
  const auto centre = [](float* values, float total) HWY_ATTR {
    const Floats centred = hn::Sub(load(values), all(total / kFlowArea));
    hn::StoreU(centred, kFloats, values);
    return centred;
  };
  const float total_v = sum(sum_v), total_x = sum(sum_x), total_y = sum(sum_y);
  Floats xx = all(0), xy = all(0), yy = all(0), xv = all(0), yv = all(0), vv = all(0);
  for (int i = 0; i < kFlowArea; i += kLanes) {
    const Floats v = centre(&patch.value[i], total_v);
    const Floats x = centre(&patch.gradient_x[i], total_x);
    const Floats y = centre(&patch.gradient_y[i], total_y);
    accumulate(xx, x, x), accumulate(xy, x, y), accumulate(yy, y, y);
    accumulate(xv, x, v), accumulate(yv, y, v), accumulate(vv, v, v);
  }
  patch.xx = sum(xx), patch.xy = sum(xy), patch.yy = sum(yy);
  patch.xv = sum(xv), patch.yv = sum(yv), patch.vv = sum(vv);
}

/// The template's gradients times the error at (x, y), after matching the contrast; and the correlation there.
HWY_INLINE Shift flow_error(const FlowTemplate& patch, const GreyView& image, float x, float y) {
  const float left = std::floor(x), top = std::floor(y);
  const Floats across = all(x - left), down = all(y - top);
  Floats total = all(0), squares = all(0), with_v = all(0), with_x = all(0), with_y = all(0);
  for (int column = 0; column < kFlowPatch; column += kLanes) {
    const std::uint8_t* at = image.at(static_cast<int>(left) + column, static_cast<int>(top));
    Floats above = mix(load(at), load(at + 1), across);
    for (int i = column; i < kFlowArea; i += kFlowPatch) {
      at += image.stride;
      const Floats below = mix(load(at), load(at + 1), across);
      const Floats value = mix(above, below, down);
      above = below;
      total = hn::Add(total, value);
      accumulate(squares, value, value), accumulate(with_v, value, load(&patch.value[i]));
      accumulate(with_x, value, load(&patch.gradient_x[i])), accumulate(with_y, value, load(&patch.gradient_y[i]));
    }
  }
  const float energy = sum(squares) - sum(total) * sum(total) / kFlowArea;
  const float gain = std::sqrt(patch.vv / std::max(energy, 1.0F));
  return {gain * sum(with_x) - patch.xv, gain * sum(with_y) - patch.yv, gain * sum(with_v) / patch.vv};
}

Shift align(const GreyView& from, int left, int top, const GreyView& to, Shift shift) {
  constexpr int kIterations = 8;
  constexpr float kSettled = 0.1F;
  FlowTemplate patch;
  prepare_flow(from.at(left, top), from.stride, patch);
  if (patch.vv < kFlowArea) return {shift.x, shift.y, 0};
  // Damping stops a patch with a single edge from sliding along it.
  const float damping = 0.01F * (patch.xx + patch.yy) + 1;
  const float xx = patch.xx + damping, yy = patch.yy + damping;
  const float inverse_determinant = 1 / (xx * yy - patch.xy * patch.xy);
  const auto fits = [&](float at, int size) { return at >= -to.border && at < size + to.border - kFlowPatch; };
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    const float x = left + shift.x, y = top + shift.y;
    if (!fits(x, to.width) || !fits(y, to.height)) return {shift.x, shift.y, 0};
    const Shift error = flow_error(patch, to, x, y);
    const float step_x = (yy * error.x - patch.xy * error.y) * inverse_determinant;
    const float step_y = (xx * error.y - patch.xy * error.x) * inverse_determinant;
    shift = {shift.x - step_x, shift.y - step_y, error.correlation};
    if (step_x * step_x + step_y * step_y < kSettled * kSettled) break;
  }
  return shift;
}

// Affine alignment of larger patches.

constexpr int kTemplateArea = kTemplatePatch * kTemplatePatch;

/// The coordinates and weight of each pixel of a template patch.
struct AnchorGrid {
  TemplatePixels::Values x{}, y{}, weight{};
  float total_weight = 0;
};
constexpr AnchorGrid kGrid = [] {
  AnchorGrid grid;
  for (int i = 0; i < kTemplateArea; ++i) {
    const int column = i % kTemplatePatch, row = i / kTemplatePatch;
    grid.x[i] = column - 0.5F * (kTemplatePatch - 1);
    grid.y[i] = row - 0.5F * (kTemplatePatch - 1);
    grid.weight[i] = anchor_weight(column) * anchor_weight(row);
    grid.total_weight += grid.weight[i];
  }
  return grid;
}();

void prepare(const std::uint8_t* pixels, TemplatePixels& result) {
  constexpr int kStride = kTemplatePatch + 2;
  Floats total = all(0);
  for (int i = 0; i < kTemplateArea; i += kLanes) {
    const std::uint8_t* at = pixels + (i / kTemplatePatch + 1) * kStride + i % kTemplatePatch + 1;
    const Floats value = load(at);
    hn::StoreU(value, kFloats, &result.value[i]);
    hn::StoreU(slope(at, 1), kFloats, &result.gradient_x[i]);
    hn::StoreU(slope(at, kStride), kFloats, &result.gradient_y[i]);
    accumulate(total, value, load(&kGrid.weight[i]));
  }
  const Floats mean = all(sum(total) / kGrid.total_weight);
  Floats energy = all(0);
  for (int i = 0; i < kTemplateArea; i += kLanes) {
    const Floats value = hn::Sub(load(&result.value[i]), mean);
    hn::StoreU(value, kFloats, &result.value[i]);
    accumulate(energy, value, hn::Mul(value, load(&kGrid.weight[i])));
  }
  result.energy = sum(energy);
}

std::array<float, 64> products(const TemplatePixels& first) {
  std::array<float, 64> result{};
  for (int row = 0; row < 8; ++row) {
    Floats totals[8];  // On ARM, GCC cannot construct a std::array of vectors.
    for (Floats& total : totals) total = all(0);
    for (int i = 0; i < kTemplateArea; i += kLanes) {
      const Floats gx = load(&first.gradient_x[i]), gy = load(&first.gradient_y[i]);
      const Floats x = load(&kGrid.x[i]), y = load(&kGrid.y[i]);
      const std::array<Floats, 8> columns = {
          gx, gy, hn::Mul(gx, x), hn::Mul(gy, x), hn::Mul(gx, y), hn::Mul(gy, y), all(1), load(&first.value[i])};
      const Floats weighted = hn::Mul(columns[row], load(&kGrid.weight[i]));
#pragma GCC unroll 8
      for (int k = 0; k < 8; ++k) accumulate(totals[k], weighted, columns[k]);
    }
    for (int k = 0; k < 8; ++k) result[8 * row + k] = sum(totals[k]);
  }
  return result;
}

using Ints = hn::Vec<decltype(kInts)>;

/// Where the warp puts each of the patch's pixels: after which pixel of the image, and how far.
struct SampleGrid {
  std::array<std::int32_t, kTemplateArea> left, top;
  TemplatePixels::Values across, down;
};

HWY_INLINE void place_samples(const float* warp, SampleGrid& samples) {
  const auto split = [](Floats position, std::int32_t* whole, float* fraction) HWY_ATTR {
    const Ints pixel = hn::ConvertTo(kInts, position);
    hn::StoreU(pixel, kInts, whole);
    hn::StoreU(hn::Sub(position, hn::ConvertTo(kFloats, pixel)), kFloats, fraction);
  };
  const Floats xx = all(warp[0]), yx = all(warp[1]), xy = all(warp[2]), yy = all(warp[3]);
  const Floats centre_x = all(warp[4]), centre_y = all(warp[5]);
  for (int i = 0; i < kTemplateArea; i += kLanes) {
    const Floats x = load(&kGrid.x[i]), y = load(&kGrid.y[i]);
    split(hn::MulAdd(xx, x, hn::MulAdd(xy, y, centre_x)), &samples.left[i], &samples.across[i]);
    split(hn::MulAdd(yx, x, hn::MulAdd(yy, y, centre_y)), &samples.top[i], &samples.down[i]);
  }
}

/// The pixels around each sample. The lowest two bytes of a lane are neighbours in a row.
struct Neighbours {
  Ints upper, lower;
};

/// Of samples along a line. Where that is short, shuffling the rows that it crosses is quicker than gathering.
HWY_INLINE Neighbours fetch_neighbours(const GreyView& image, const std::int32_t* lefts, const std::int32_t* tops) {
  const Ints left = hn::LoadU(kInts, lefts), top = hn::LoadU(kInts, tops);
#if HWY_TARGET != HWY_SCALAR
  constexpr int kReach = 16;  // Of a shuffle, in bytes.
  const int first_column = std::min({lefts[0], lefts[kLanes - 1], image.width - kReach});
  if (first_column >= 0 && std::max(lefts[0], lefts[kLanes - 1]) + 1 < first_column + kReach) {
    const Ints column = hn::Sub(left, hn::Set(kInts, first_column));
    const Ints pairs = hn::Add(hn::Or(column, hn::ShiftLeft<8>(column)), hn::Set(kInts, 1 << 8));
    const auto row = [&](int y) HWY_ATTR {
      const hn::Repartition<std::uint8_t, decltype(kInts)> bytes;
      return hn::TableLookupBytes(hn::LoadDup128(bytes, image.at(first_column, y)), pairs);
    };
    const int last_top = std::max(tops[0], tops[kLanes - 1]);
    int y = std::min(tops[0], tops[kLanes - 1]);
    Ints above = row(y + 1);
    Neighbours found{row(y), above};
    // Most lines stay in one row or two. Both take one round, so the branch is predictable.
    do {
      const Ints below = row(std::min(++y, last_top) + 1);
      const auto here = hn::Eq(top, hn::Set(kInts, y));
      found = {hn::IfThenElse(here, above, found.upper), hn::IfThenElse(here, below, found.lower)};
      above = below;
    } while (y < last_top);
    return found;
  }
#endif
  const Ints offsets = hn::Add(hn::Mul(top, hn::Set(kInts, static_cast<int>(image.stride))), left);
  return {hn::GatherOffset(kInts, reinterpret_cast<const std::int32_t*>(image.data), offsets),
          hn::GatherOffset(kInts, reinterpret_cast<const std::int32_t*>(image.data + image.stride), offsets)};
}

/// The bilinear samples of the warped patch. Three short loops overlap their rounds better than one long one.
HWY_INLINE void sample_patch(const GreyView image, const float* warp, TemplatePixels::Values& seen) {
  SampleGrid samples;
  place_samples(warp, samples);
  std::array<std::int32_t, kTemplateArea> upper, lower;
  for (int i = 0; i < kTemplateArea; i += kLanes) {
    const Neighbours pixels = fetch_neighbours(image, &samples.left[i], &samples.top[i]);
    hn::StoreU(pixels.upper, kInts, &upper[i]);
    hn::StoreU(pixels.lower, kInts, &lower[i]);
  }
  for (int i = 0; i < kTemplateArea; i += kLanes) {
    const auto along_row = [&](const std::int32_t* pairs) HWY_ATTR {
      const Ints words = hn::LoadU(kInts, pairs), byte = hn::Set(kInts, 0xFF);
      return mix(hn::ConvertTo(kFloats, hn::And(words, byte)),
                 hn::ConvertTo(kFloats, hn::And(hn::ShiftRight<8>(words), byte)), load(&samples.across[i]));
    };
    hn::StoreU(mix(along_row(&upper[i]), along_row(&lower[i]), load(&samples.down[i])), kFloats, &seen[i]);
  }
}

TemplateError compare(const TemplatePixels& first, const GreyView& image, const float* warp) {
  TemplatePixels::Values seen;
  sample_patch(image, warp, seen);
  Floats total = all(0), squares = all(0), shared = all(0);
  for (int i = 0; i < kTemplateArea; i += kLanes) {
    const Floats value = load(&seen[i]);
    const Floats weighted = hn::Mul(value, load(&kGrid.weight[i]));
    total = hn::Add(total, weighted);
    accumulate(squares, weighted, value), accumulate(shared, weighted, load(&first.value[i]));
  }
  const float mean = sum(total) / kGrid.total_weight;
  const float energy = sum(squares) - mean * sum(total);
  const float overlap = sum(shared);
  if (energy < 1 || overlap < 1) return {};

  const Floats gain = all(first.energy / overlap);
  Floats ex = all(0), ey = all(0), exx = all(0), eyx = all(0), exy = all(0), eyy = all(0);
  for (int i = 0; i < kTemplateArea; i += kLanes) {
    const Floats error = hn::MulSub(gain, hn::Sub(load(&seen[i]), all(mean)), load(&first.value[i]));
    const Floats weighted = hn::Mul(error, load(&kGrid.weight[i]));
    const Floats gx = hn::Mul(weighted, load(&first.gradient_x[i]));
    const Floats gy = hn::Mul(weighted, load(&first.gradient_y[i]));
    const Floats x = load(&kGrid.x[i]), y = load(&kGrid.y[i]);
    ex = hn::Add(ex, gx), ey = hn::Add(ey, gy);
    accumulate(exx, gx, x), accumulate(eyx, gy, x), accumulate(exy, gx, y), accumulate(eyy, gy, y);
  }
  return {{sum(ex), sum(ey), sum(exx), sum(eyx), sum(exy), sum(eyy)}, overlap / std::sqrt(energy * first.energy)};
}

}  // namespace orcvio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orcvio {

HWY_EXPORT(align);
HWY_EXPORT(prepare);
HWY_EXPORT(products);
HWY_EXPORT(compare);

Shift align_patch(const GreyView& from, int left, int top, const GreyView& to, Shift shift) {
  return HWY_DYNAMIC_DISPATCH(align)(from, left, top, to, shift);
}

void prepare_anchor(const std::uint8_t* pixels, TemplatePixels& result) {
  HWY_DYNAMIC_DISPATCH(prepare)(pixels, result);
}

std::array<float, 64> anchor_products(const TemplatePixels& first) { return HWY_DYNAMIC_DISPATCH(products)(first); }

TemplateError compare_anchor(const TemplatePixels& first, const GreyView& image, const float* warp) {
  return HWY_DYNAMIC_DISPATCH(compare)(first, image, warp);
}

}  // namespace orcvio
#endif
