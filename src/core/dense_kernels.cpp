#include "core/dense_kernels.h"

#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/dense_kernels.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace orcvio::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr HWY_CAPPED(double, kTile) kDoubles;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(kDoubles));
using Doubles = hn::Vec<decltype(kDoubles)>;
/// The vectors in a step down the rows: two, unless one holds a whole tile.
constexpr int kVectors = kLanes == kTile ? 1 : 2;
constexpr int kStep = kVectors * kLanes;
/// Eight independent sums keep the multipliers busy.
constexpr int kStripColumns = 8 / kVectors;

/// One step of a column.
struct Rows {
  Doubles upper;
  Doubles lower;  ///< Unused if a step is one vector.

  static HWY_INLINE Rows zero() { return {hn::Zero(kDoubles), hn::Zero(kDoubles)}; }
  static HWY_INLINE Rows load(const double* from) {
    return {hn::LoadU(kDoubles, from), hn::LoadU(kDoubles, from + kStep - kLanes)};
  }
  HWY_INLINE void store(double* to) const {
    hn::StoreU(upper, kDoubles, to);
    if constexpr (kVectors == 2) hn::StoreU(lower, kDoubles, to + kLanes);
  }
  HWY_INLINE void subtract(const Rows& other, double weight) {
    upper = hn::NegMulAdd(other.upper, hn::Set(kDoubles, weight), upper);
    lower = hn::NegMulAdd(other.lower, hn::Set(kDoubles, weight), lower);
  }
};

/// Subtracts factor factor^T from the strip of columns that begins at `first`, from their diagonal tile down.
void subtract_strip(ColumnView<double> target, int rows, int first, ColumnView<const double> factor, int depth) {
  for (int row = first / kTile * kTile; row < rows; row += kStep) {
    Rows sums[kStripColumns];
#pragma GCC unroll 8
    for (int j = 0; j < kStripColumns; ++j) sums[j] = Rows::load(target.column(first + j) + row);
    const double* column = factor.data;
    for (int k = 0; k < depth; ++k, column += factor.stride) {
      const Rows left = Rows::load(column + row);
#pragma GCC unroll 8
      for (int j = 0; j < kStripColumns; ++j) sums[j].subtract(left, column[first + j]);
    }
#pragma GCC unroll 8
    for (int j = 0; j < kStripColumns; ++j) sums[j].store(target.column(first + j) + row);
  }
}

/// Combines `Steps` steps of rows at a time, from `row` on, while so many are left. Returns the next row.
template <int Steps>
HWY_INLINE int combine_from(int row, ColumnView<const double> matrix, int rows, std::span<const SparseEntry> entries,
                            double* result) {
  for (; row + Steps * kStep <= rows; row += Steps * kStep) {
    Rows sums[Steps];
#pragma GCC unroll 8
    for (Rows& sum : sums) sum = Rows::zero();
    for (const SparseEntry& entry : entries) {
#pragma GCC unroll 8
      for (int i = 0; i < Steps; ++i)
        sums[i].subtract(Rows::load(matrix.column(entry.index) + row + i * kStep), -entry.value);
    }
#pragma GCC unroll 8
    for (int i = 0; i < Steps; ++i) sums[i].store(result + row + i * kStep);
  }
  return row;
}

void combine(ColumnView<const double> matrix, int rows, std::span<const SparseEntry> entries, double* result) {
  int row = combine_from<kStripColumns>(0, matrix, rows, entries, result);
  row = combine_from<3>(row, matrix, rows, entries, result);
  combine_from<1>(row, matrix, rows, entries, result);
}

/// Finishes a column from which all before `first` have been subtracted.
void finish_column(ColumnView<double> panel, int rows, int first, int index, double least) {
  double* column = panel.column(index);
  double pivot = column[index];
  for (int k = first; k < index; ++k) pivot -= panel.column(k)[index] * panel.column(k)[index];
  const Doubles scale = hn::Set(kDoubles, pivot > least ? 1 / std::sqrt(pivot) : 0.0);
  for (int row = first / kTile * kTile; row < rows; row += kStep) {
    Rows sum = Rows::load(column + row);
    for (int k = first; k < index; ++k) sum.subtract(Rows::load(panel.column(k) + row), panel.column(k)[index]);
    Rows{hn::Mul(sum.upper, scale), hn::Mul(sum.lower, scale)}.store(column + row);
  }
}

void factor(ColumnView<double> panel, int rows, int columns, double least_pivot) {
  for (int first = 0; first < columns; first += kStripColumns) {
    std::array<double, kStripColumns> least{};
    for (int k = 0; k < kStripColumns; ++k) least[k] = std::abs(least_pivot * panel.column(first + k)[first + k]);
    subtract_strip(panel, rows, first, {panel.data, panel.stride}, first);
    for (int k = 0; k < kStripColumns; ++k) finish_column(panel, rows, first, first + k, least[k]);
  }
}

void downdate(ColumnView<double> symmetric, int size, ColumnView<const double> factor, int depth) {
  for (int first = 0; first < size; first += kStripColumns) subtract_strip(symmetric, size, first, factor, depth);
  for (int column = 1; column < size; ++column) {
    for (int row = 0; row < column; ++row) symmetric.column(column)[row] = symmetric.column(row)[column];
  }
}

void add_pair(ColumnView<double> symmetric, int size, const double* a, const double* b) {
  for (int column = 0; column < size; ++column) {
    const double a_here = a[column], b_here = b[column];
    for (int row = 0; row < size; row += kStep) {
      Rows sum = Rows::load(symmetric.column(column) + row);
      sum.subtract(Rows::load(a + row), -b_here);
      sum.subtract(Rows::load(b + row), -a_here);
      sum.store(symmetric.column(column) + row);
    }
  }
}

}  // namespace orcvio::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace orcvio {

HWY_EXPORT(combine);
HWY_EXPORT(factor);
HWY_EXPORT(downdate);
HWY_EXPORT(add_pair);

void combine_columns(ColumnView<const double> matrix, int rows, std::span<const SparseEntry> entries, double* result) {
  HWY_DYNAMIC_DISPATCH(combine)(matrix, rows, entries, result);
}

void factor_panel(ColumnView<double> panel, int rows, int columns, double least_pivot) {
  HWY_DYNAMIC_DISPATCH(factor)(panel, rows, columns, least_pivot);
}

void subtract_outer_product(ColumnView<double> symmetric, int size, ColumnView<const double> factor, int depth) {
  HWY_DYNAMIC_DISPATCH(downdate)(symmetric, size, factor, depth);
}

void add_symmetric_product(ColumnView<double> symmetric, int size, const double* a, const double* b) {
  HWY_DYNAMIC_DISPATCH(add_pair)(symmetric, size, a, b);
}

}  // namespace orcvio
#endif
