#include "perception/dnn/kernels.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "support/testing.h"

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

TEST(NetworkKernels, PointwiseMatchesAMatrixProduct) {
  std::mt19937 random(1);
  const Eigen::MatrixXf weights = testing::random_matrix(5, 8, random).cast<float>();
  const Eigen::VectorXf bias = testing::random_matrix(8, 1, random).cast<float>();
  for (const int pixels : {1, 48, 101}) {
    const Eigen::MatrixXf input = testing::random_matrix(pixels, 5, random).cast<float>();
    const Eigen::MatrixXf sums = input.lazyProduct(weights).rowwise() + bias.transpose();
    on_each_instruction_set([&] {
      Eigen::MatrixXf output(pixels, 8);
      pointwise_silu({weights.data(), bias.data(), 5, 8}, input.data(), pixels, output.data());
      for (int i = 0; i < sums.size(); ++i) ASSERT_NEAR(output(i), plain_silu(sums(i)), 1e-4);
    });
  }
}

}  // namespace
}  // namespace orcvio
