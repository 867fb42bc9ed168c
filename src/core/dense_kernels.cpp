#include "core/dense_kernels.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <new>
#include <vector>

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

/// A copy of up to 64 columns of a factor, in which each tile of rows is contiguous: in a large matrix every column
/// lies on another page, which the cache's prefetcher cannot follow. It also knows where the tiles are zero, as most
/// are for points that few keyframes see.
class PackedColumns {
 public:
  static constexpr int kMost = 64;

  explicit PackedColumns(int rows) : rows_(rows), numbers_(storage(rows * kMost + 1)), filled_(rows / kTile) {}

  [[nodiscard]] bool full() const { return count_ == kMost; }
  void clear() {
    count_ = 0;
    std::fill(filled_.begin(), filled_.end(), 0);
  }

  /// Takes the rows from the tile of `first_row` down.
  void add(const double* column, int first_row) {
    for (int row = first_row / kTile * kTile; row < rows_; row += kTile) {
      bool zero = true;
      for (int i = row; i < row + kTile; i += kLanes)
        zero = zero && hn::AllTrue(kDoubles, hn::Eq(hn::LoadU(kDoubles, column + i), hn::Zero(kDoubles)));
      if (zero) continue;
      std::memcpy(tile(row) + count_ * kTile, column + row, kTile * sizeof(double));
      filled_[row / kTile] |= std::uint64_t{1} << count_;
    }
    ++count_;
  }

  /// Subtracts their outer product from the strip of columns that begins at `first`, from their diagonal tile down.
  void subtract_from_strip(ColumnView<double> target, int first) const {
    const double* right = tile(first);
    for (int row = first / kTile * kTile; row < rows_; row += kStep) {
      std::uint64_t shared = filled_[first / kTile] & filled_[row / kTile];
      if (shared == 0) continue;
      Rows sums[kStripColumns];
#pragma GCC unroll 8
      for (int j = 0; j < kStripColumns; ++j) sums[j] = Rows::load(target.column(first + j) + row);
      for (const double* lefts = tile(row); shared != 0; shared &= shared - 1) {
        const std::size_t at = kTile * hwy::Num0BitsBelowLS1Bit_Nonzero64(shared);
        const Rows left = Rows::load(lefts + at);
#pragma GCC unroll 8
        for (int j = 0; j < kStripColumns; ++j) sums[j].subtract(left, right[at + j]);
      }
#pragma GCC unroll 8
      for (int j = 0; j < kStripColumns; ++j) sums[j].store(target.column(first + j) + row);
    }
  }

 private:
  /// A thread has one of these at a time, and would otherwise fault in fresh pages for each.
  static double* storage(int count) {
    thread_local hwy::AlignedFreeUniquePtr<double[]> numbers;
    thread_local int capacity = 0;
    if (count > capacity) {
      numbers = hwy::AllocateAligned<double>(count);
      capacity = numbers ? count : 0;
    }
    if (!numbers) throw std::bad_alloc();
    return numbers.get();
  }

  [[nodiscard]] double* tile(int row) const { return numbers_ + row / kTile * kTile * kMost + row % kTile; }

  int rows_;
  int count_ = 0;
  double* numbers_;
  std::vector<std::uint64_t> filled_;  ///< For each tile, a bit for each column.
};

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
  std::vector<double> least(columns);
  for (int k = 0; k < columns; ++k) least[k] = std::abs(least_pivot * panel.column(k)[k]);
  PackedColumns finished(rows);  // Not yet subtracted from the columns to their right.
  for (int first = 0; first < columns; first += kStripColumns) {
    if (finished.full()) {
      for (int later = first; later < columns; later += kStripColumns) finished.subtract_from_strip(panel, later);
      finished.clear();
    }
    finished.subtract_from_strip(panel, first);
    for (int k = first; k < first + kStripColumns; ++k) {
      finish_column(panel, rows, first, k, least[k]);
      finished.add(panel.column(k), first);
    }
  }
}

void downdate(ColumnView<double> symmetric, int size, ColumnView<const double> factor, int depth) {
  PackedColumns block(size);
  for (int k = 0; k < depth; block.clear()) {
    for (; k < depth && !block.full(); ++k) block.add(factor.column(k), 0);
    for (int first = 0; first < size; first += kStripColumns) block.subtract_from_strip(symmetric, first);
  }
  // The upper triangle is mirrored a tile at a time, which uses the whole of each cache line that it reads.
  for (int first = 0; first < size; first += kTile) {
    for (int row = 0; row < first + kTile; ++row) {
      for (int column = std::max(first, row + 1); column < first + kTile; ++column)
        symmetric.column(column)[row] = symmetric.column(row)[column];
    }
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
