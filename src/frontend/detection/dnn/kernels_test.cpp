#include "frontend/detection/dnn/kernels.h"

#include <gtest/gtest.h>

#include <cmath>

#include "core/simd_testing.h"
#include "frontend/detection/dnn/convolution.h"
#include "frontend/detection/dnn/test_models.h"

namespace orcvio::dnn {
namespace {

double plain_sigmoid(double x) { return 1 / (1 + std::exp(-x)); }

TEST(NetworkKernels, SigmoidMatchesItsDefinition) {
  std::vector<float> input = {-1e4F, 1e4F};
  for (int i = -300; i <= 300; ++i) input.push_back(0.07F * static_cast<float>(i));
  testing::for_each_instruction_set([&] {
    const Tensor numbers = Tensor::of({std::ssize(input)}, input);
    sigmoid(numbers.data.get(), input.size(), numbers.data.get());
    for (std::size_t i = 0; i < input.size(); ++i) ASSERT_NEAR(numbers.data.get()[i], plain_sigmoid(input[i]), 1e-6);
  });
}

struct ConvolutionCase {
  int inputs, outputs, groups, side, stride, dilation, pad;
};

double element(const Tensor& tensor, const Shape& index) {
  const float* at = tensor.data.get();
  for (int axis = 0; axis < tensor.rank(); ++axis) {
    if (index[axis] < 0 || index[axis] >= tensor.shape[axis]) return 0;
    at += index[axis] * tensor.strides[axis];
  }
  return *at;
}

double plain_convolution(const ConvolutionCase& form, const Tensor& image, const Tensor& weights, const Shape& at) {
  double sum = 0;
  for (int tap = 0; tap < weights.shape[1] * form.side * form.side; ++tap) {
    const int input = tap / form.side / form.side, i = tap / form.side % form.side, j = tap % form.side;
    sum += element(weights, {at[1], input, i, j}) *
           element(image, {at[0], form.groups > 1 ? at[1] : input, at[2] * form.stride + i * form.dilation - form.pad,
                           at[3] * form.stride + j * form.dilation - form.pad});
  }
  return sum;
}

TEST(NetworkKernels, ConvolutionMatchesItsDefinition) {
  std::mt19937 random(1);
  for (const ConvolutionCase& form : {ConvolutionCase{5, 100, 1, 1, 1, 1, 0},
                                      {3, 7, 1, 3, 1, 1, 1},
                                      {1, 16, 1, 4, 2, 1, 1},
                                      {2, 3, 1, 3, 1, 2, 3},
                                      {21, 21, 21, 3, 2, 1, 1}}) {
    const Tensor image = testing::random_tensor({2, form.inputs, 5, 7}, random);
    const Tensor weights =
        testing::random_tensor({form.outputs, form.inputs / form.groups, form.side, form.side}, random);
    const Tensor bias = testing::random_tensor({form.outputs}, random);
    const OnnxNode node{"Conv",
                        {},
                        {},
                        {{"group", {{form.groups}}},
                         {"strides", {Shape(2, form.stride)}},
                         {"dilations", {Shape(2, form.dilation)}},
                         {"pads", {Shape(4, form.pad)}}}};
    const auto places = [&](int side) {
      return (side + 2 * form.pad - (form.side - 1) * form.dilation - 1) / form.stride + 1;
    };
    const Shape shape = {2, form.outputs, places(5), places(7)};
    std::vector<double> sums(element_count(shape));
    for (std::int64_t i = 0; i < std::ssize(sums); ++i) {
      const Shape at = {i / shape[3] / shape[2] / shape[1], i / shape[3] / shape[2] % shape[1], i / shape[3] % shape[2],
                        i % shape[3]};
      sums[i] = element(bias, {at[1]}) + plain_convolution(form, image, weights, at);
    }
    testing::for_each_instruction_set([&] {
      const Tensor smooth = Convolution(node, weights, bias, Activation::kSilu)(image);
      ASSERT_EQ(smooth.shape, shape);
      const std::vector<float> silu = smooth.values();
      const std::vector<float> relu = Convolution(node, weights, bias, Activation::kRelu)(image).values();
      for (std::size_t i = 0; i < sums.size(); ++i) {
        ASSERT_NEAR(silu[i], sums[i] * plain_sigmoid(sums[i]), 1e-5);
        ASSERT_NEAR(relu[i], std::max(0.0, sums[i]), 1e-5);
      }
    });
  }
}

}  // namespace
}  // namespace orcvio::dnn
