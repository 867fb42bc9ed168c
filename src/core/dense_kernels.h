#pragma once

// The few matrix operations that a Kalman update spends its time in. Eigen fixes its instruction set when it is
// compiled, and a portable build gets half the width and no fused multiply-add; these choose theirs at run time.

#include <cstddef>
#include <span>

namespace orcvio {

/// Rows and columns that the kernels work on come in multiples of this, so that they have no ragged edges.
constexpr int kTile = 8;

constexpr int whole_tiles(int size) { return (size + kTile - 1) / kTile * kTile; }

/// Columns that lie `stride` numbers apart.
template <typename Number>
struct ColumnView {
  Number* data = nullptr;
  std::ptrdiff_t stride = 0;

  [[nodiscard]] Number* column(int index) const { return data + index * stride; }
};

struct SparseEntry {
  int index = 0;
  double value = 0;
};

/// result = the sum of value * matrix.column(index) over the entries. `rows` is whole tiles.
void combine_columns(ColumnView<const double> matrix, int rows, std::span<const SparseEntry> entries, double* result);

/// Turns [S; B], where S is `columns` square, into [L; B L^-T] with L L^T = S. Only the lower triangles of S and L mean
/// anything. Both sizes are whole tiles. A pivot of at most `least_pivot` times its diagonal entry gives a column of
/// zeros, which suits a semidefinite S.
void factor_panel(ColumnView<double> panel, int rows, int columns, double least_pivot);

/// symmetric -= factor factor^T, where the factor is `size` by `depth`. `size` is whole tiles.
void subtract_outer_product(ColumnView<double> symmetric, int size, ColumnView<const double> factor, int depth);

/// symmetric += a b^T + b a^T. `size` is whole tiles.
void add_symmetric_product(ColumnView<double> symmetric, int size, const double* a, const double* b);

}  // namespace orcvio
