#include "frontend/detection/dnn/kernels.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "core/testing.h"

namespace orcvio {
namespace {

double plain_silu(double x) { return x / (1 + std::exp(-x)); }

template <typename Check>
void on_each_instruction_set(const Check& check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(NetworkKernels, SiluMatchesItsDefinition) {
  std::vector<float> input = {-1e4F, 1e4F};
  for (int i = -300; i <= 300; ++i) input.push_back(0.07F * static_cast<float>(i));
  on_each_instruction_set([&] {
    std::vector<float> output = input;
    silu(output.data(), output.size(), output.data());
    for (std::size_t i = 0; i < input.size(); ++i) ASSERT_NEAR(output[i], plain_silu(input[i]), 1e-5) << input[i];
  });
}

double plain_convolution(const Convolution& convolution, const float* input, int rows, int columns, int index) {
  const int output = index / (rows * columns);
  const int side = convolution.side;
  double sum = convolution.bias[output];
  for (int tap = 0; tap < static_cast<int>(convolution.taps()); ++tap) {
    const int y = index / columns % rows + tap / side % side - side / 2;
    const int x = index % columns + tap % side - side / 2;
    if (x < 0 || y < 0 || x >= columns || y >= rows) continue;
    sum += convolution.weights[output * convolution.taps() + tap] * input[(tap / side / side * rows + y) * columns + x];
  }
  return sum;
}

TEST(NetworkKernels, ConvolutionMatchesItsDefinition) {
  std::mt19937 random(1);
  const Eigen::MatrixXf weights = testing::random_matrix(45, 8, random).cast<float>();
  const Eigen::VectorXf bias = testing::random_matrix(8, 1, random).cast<float>();
  for (const int side : {1, 3}) {
    for (const int columns : {1, 48, 101}) {
      const Convolution convolution{weights.data(), bias.data(), 5, 8, side};
      const Eigen::MatrixXf input = testing::random_matrix(3 * columns, 5, random).cast<float>();
      on_each_instruction_set([&] {
        std::vector<float> output(std::size_t{8} * 3 * columns);
        convolve_silu(convolution, input.data(), 3, columns, output.data());
        for (int i = 0; i < std::ssize(output); ++i) {
          ASSERT_NEAR(output[i], plain_silu(plain_convolution(convolution, input.data(), 3, columns, i)), 1e-4);
        }
      });
    }
  }
}

}  // namespace
}  // namespace orcvio
