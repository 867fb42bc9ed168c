#include "core/dense_kernels.h"

#include "core/simd_testing.h"
#include "core/testing.h"

namespace orcvio {
namespace {

using Eigen::MatrixXd;
using testing::for_each_instruction_set;
using testing::largest_difference;
using testing::random_matrix;

MatrixXd times_transposed(const MatrixXd& a, const MatrixXd& b) { return a.lazyProduct(b.transpose()); }

TEST(DenseKernels, CombineColumnsIsASparseProduct) {
  std::mt19937 random(1);
  const MatrixXd matrix = random_matrix(48, 9, random);
  const std::vector<SparseEntry> entries = {{7, 0.5}, {2, -3}, {7, 1}};
  for_each_instruction_set([&] {
    MatrixXd result(40, 1);
    combine_columns({matrix.data(), 48}, 40, entries, result.data());
    EXPECT_LT(largest_difference(result, (1.5 * matrix.col(7) - 3 * matrix.col(2)).head(40)), 1e-13);
  });
}

TEST(DenseKernels, FactorPanelReproducesBothParts) {
  std::mt19937 random(2);
  for (const int rank : {40, 10}) {
    const MatrixXd root = random_matrix(32, rank, random);
    const MatrixXd original = times_transposed(root, root.topRows(24));
    for_each_instruction_set([&] {
      MatrixXd panel = original;
      factor_panel({panel.data(), 32}, 32, 24, 1e-9);
      for (int column = 0; column < 24; ++column) panel.col(column).head(column).setZero();
      EXPECT_LT(largest_difference(times_transposed(panel, panel.topRows(24)), original), 1e-8);
      EXPECT_EQ((panel.diagonal().array() > 0).count(), std::min(rank, 24));
    });
  }
}

TEST(DenseKernels, ABandedFactorOfManyBlocksIsFoundAndSubtracted) {
  constexpr int kSize = 144;
  std::mt19937 random(4);
  MatrixXd root = MatrixXd::Identity(kSize, kSize);
  for (int column = 0; column + 20 < kSize; ++column)
    root.block(column + 1, column, 20, 1) = 0.1 * random_matrix(20, 1, random);
  const MatrixXd original = times_transposed(root, root);
  for_each_instruction_set([&] {
    MatrixXd matrix = original;
    subtract_outer_product({matrix.data(), kSize}, kSize, {root.data(), kSize}, kSize);
    EXPECT_LT(matrix.cwiseAbs().maxCoeff(), 1e-13);
    matrix = original;
    factor_panel({matrix.data(), kSize}, kSize, kSize, 0);
    EXPECT_LT(largest_difference(matrix.triangularView<Eigen::Lower>(), root), 1e-12);
  });
}

TEST(DenseKernels, SymmetricProductsMatchPlainOnes) {
  std::mt19937 random(3);
  const MatrixXd factor = random_matrix(24, 5, random);
  const MatrixXd a = factor.col(0), b = factor.col(1);
  for_each_instruction_set([&] {
    MatrixXd matrix = MatrixXd::Zero(24, 24);
    subtract_outer_product({matrix.data(), 24}, 24, {factor.data(), 24}, 5);
    EXPECT_LT(largest_difference(matrix, -times_transposed(factor, factor)), 1e-13);
    matrix.setZero();
    add_symmetric_product({matrix.data(), 24}, 24, a.data(), b.data());
    EXPECT_LT(largest_difference(matrix, times_transposed(a, b) + times_transposed(b, a)), 1e-13);
  });
}

}  // namespace
}  // namespace orcvio
