#pragma once

#include <cstddef>

namespace orcvio {

/// x / (1 + exp(-x)) of each number. The output may be the input.
void silu(const float* input, std::size_t count, float* output);

/// A convolution with a stride of 1, padded with zeros to keep the size.
struct Convolution {
  const float* weights = nullptr;  ///< outputs x inputs x side x side
  const float* bias = nullptr;
  std::size_t inputs = 0;
  std::size_t outputs = 0;  ///< A multiple of kOutputsPerTile.
  int side = 1;             ///< Odd.

  [[nodiscard]] std::size_t taps() const { return inputs * side * side; }
};
constexpr std::size_t kOutputsPerTile = 4;

/// The convolution and then `silu`, from one plane of rows x columns per input to one per output.
void convolve_silu(const Convolution& convolution, const float* input, int rows, int columns, float* output);

}  // namespace orcvio
