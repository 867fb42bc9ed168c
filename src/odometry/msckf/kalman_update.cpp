#include "odometry/msckf/kalman_update.h"

#include "odometry/msckf/scale_direction.h"

namespace orcvio {
namespace {

double covariance_between(const Eigen::MatrixXd& covariance, std::span<const SparseEntry> a,
                          std::span<const SparseEntry> b) {
  double sum = 0;
  for (const SparseEntry& left : a) {
    const double* column = &covariance(0, left.index);
    double inner = 0;
    for (const SparseEntry& right : b) inner += right.value * column[right.index];
    sum += left.value * inner;
  }
  return sum;
}

/// H^T S^-1 r, by back-substitution in a factored panel whose whitened residuals are in row `last`.
Eigen::VectorXd update_force(const Eigen::Map<Eigen::MatrixXd>& panel, const SparseRows& rows, int last, int size) {
  const int count = rows.size();
  Eigen::VectorXd weighted(count);
  Eigen::VectorXd force = Eigen::VectorXd::Zero(size);
  for (int i = count - 1; i >= 0; --i) {
    const int later = count - i - 1;
    weighted[i] = (-panel(last, i) - panel.col(i).segment(i + 1, later).dot(weighted.tail(later))) / panel(i, i);
    for (const SparseEntry& entry : rows[i]) force[entry.index] += weighted[i] * entry.value;
  }
  return force;
}

}  // namespace

Eigen::Map<Eigen::MatrixXd> KalmanUpdater::blank_panel(int rows, int columns) {
  panel_.assign(static_cast<std::size_t>(rows) * columns, 0.0);
  Eigen::Map<Eigen::MatrixXd> panel(panel_.data(), rows, columns);
  panel.diagonal().setOnes();
  return panel;
}

double KalmanUpdater::chi_square(const FilterState& state, const SparseRows& rows, int first_row,
                                 const Eigen::MatrixXd& more_noise) {
  const int count = rows.size() - first_row;
  const int padded = whole_tiles(count);
  auto panel = blank_panel(padded + kTile, padded);
  for (int j = 0; j < count; ++j) {
    for (int i = j; i < count; ++i) {
      panel(i, j) += covariance_between(state.covariance, rows[first_row + i], rows[first_row + j]);
      if (more_noise.size() > 0) panel(i, j) += more_noise(i, j);
    }
    panel(padded, j) = rows.residual(first_row + j);
  }
  factor_panel({panel.data(), panel.rows()}, padded + kTile, padded, 0);
  return panel.row(padded).squaredNorm();
}

InnovationStatistics KalmanUpdater::update(FilterState& state, const SparseRows& rows, ScaleCorrection scale) {
  const int count = rows.size();
  if (count == 0) return {};
  const int size = state.active_size();
  const int padded = whole_tiles(count);
  const int last = padded + size;

  // The panel is H P H^T + I above P H^T above the residuals; factoring it gives L above W above the whitened ones.
  auto panel = blank_panel(last + kTile, padded);
  const ColumnView<const double> covariance{state.covariance.data(), state.covariance.rows()};
  for (int i = 0; i < count; ++i) {
    combine_columns(covariance, size, rows[i], &panel(padded, i));
    panel(last, i) = rows.residual(i);
  }
  transposed_.resize(static_cast<std::size_t>(padded) * size);
  Eigen::Map<Eigen::MatrixXd>(transposed_.data(), padded, size) = panel.middleRows(padded, size).transpose();
  for (int i = 0; i < count; ++i) {
    const int first = i / kTile * kTile;
    combine_columns({transposed_.data() + first, padded}, padded - first, rows[i], &panel(first, i));
    panel(i, i) += 1;
  }
  factor_panel({panel.data(), panel.rows()}, last + kTile, padded, 0);

  subtract_outer_product({state.covariance.data(), state.covariance.rows()}, size, {&panel(padded, 0), panel.rows()},
                         count);
  error_.setZero(state.covariance.rows());
  for (int i = 0; i < count; ++i) error_.head(size) -= panel(last, i) * panel.col(i).segment(padded, size);
  scale_direction(state, scale_before_);
  if (scale == ScaleCorrection::kHeld) hold_scale(state, error_);
  if (scale == ScaleCorrection::kDebiased) {
    debias_scale(state, scale_before_, update_force(panel, rows, last, size), error_);
  }
  state.correct(error_);
  carry_scale_direction(state, scale_before_);
  const auto correction = [&](int index) { return error_.segment<3>(index); };
  const auto gain = [&](int index) { return panel.block(padded + index, 0, 3, count); };
  const auto innovation = [](const auto& actual, const auto& root) {
    return actual.squaredNorm() / (root.squaredNorm() + 1e-30);
  };
  const int camera = state.clones.back().index;
  return {innovation(correction(kOrientation), gain(kOrientation)), innovation(correction(kVelocity), gain(kVelocity)),
          innovation(correction(camera) - correction(kPosition), gain(camera) - gain(kPosition))};
}

}  // namespace orcvio
