#pragma once

#include <cstddef>

namespace orcvio {

/// x / (1 + exp(-x)) of each number. The output may be the input.
void silu(const float* input, std::size_t count, float* output);

/// A 1 x 1 convolution. The number of outputs must be a multiple of kPointwiseRows.
struct Pointwise {
  const float* weights = nullptr;  ///< outputs x inputs
  const float* bias = nullptr;
  std::size_t inputs = 0;
  std::size_t outputs = 0;
};
constexpr std::size_t kPointwiseRows = 4;

/// The convolution and then `silu`, from one plane of `pixels` numbers per input to one per output.
void pointwise_silu(const Pointwise& convolution, const float* input, std::size_t pixels, float* output);

}  // namespace orcvio
