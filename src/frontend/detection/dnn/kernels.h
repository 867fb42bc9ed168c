#pragma once

#include <cstddef>

namespace orcvio::dnn {

enum class Activation { kNone, kRelu, kSilu };

constexpr std::size_t kPanelOutputs = 16;
constexpr std::size_t kTilePixels = 6;

/// A convolution's weights, in the order in which the kernels read them.
struct PackedFilters {
  const float* weights = nullptr;  ///< panels x positions x inputs x kPanelOutputs
  const float* bias = nullptr;
  std::size_t positions = 1;  ///< In the window.
  std::size_t inputs = 0;     ///< The channels that an output reads at each.
  std::size_t outputs = 0;    ///< A multiple of kPanelOutputs.
  bool depthwise = false;     ///< Each output reads only the channel of its own number.
  Activation activation = Activation::kNone;
};

/// Indirect convolution: `sources` has, for each pixel and each position of its window, the address of the channels
/// there, so strides and padding need no copies. Writes `outputs` numbers a pixel. `pixels` is a multiple of
/// kTilePixels.
void convolve(const PackedFilters& filters, const float* const* sources, std::size_t pixels, float* output);

/// 1 / (1 + exp(-x)) of each number. It may read, but does not write, beyond `count`.
void sigmoid(const float* input, std::size_t count, float* output);

}  // namespace orcvio::dnn
