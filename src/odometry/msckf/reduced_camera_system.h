#pragma once

#include "odometry/msckf/triangulation.h"

namespace orcvio {

/// What fitted points say about their cameras once the points themselves are eliminated.
///
/// Projecting a point's rows onto the left null space of its Jacobian, Eq. (32), leaves the normal equations of its
/// Schur complement. Summing those costs far less, and their Cholesky factor is the R of the stacked rows' QR
/// compression. Columns are six for each camera, then the lens's parameters if they are wanted.
class ReducedCameraSystem {
 public:
  void reset(int cameras, bool with_lens);
  void add(const CameraSet& rig, const Triangulation& fit, double weight = 1);

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool empty() const { return depth_ == 0; }

  /// Ends the sum. Half the cost is then x^T matrix x / 2 + gradient^T x, up to a constant.
  void finish();
  [[nodiscard]] auto matrix() const { return panel_.topLeftCorner(size_, size_); }
  [[nodiscard]] auto gradient() const { return gradient_.head(size_); }

  /// After `finish`: replaces the sum with residuals that have the same cost. Column i of `factor` is the Jacobian of
  /// residual i; it begins at row i, and is zero for a direction that the points do not see.
  void compress();
  [[nodiscard]] auto factor() const { return matrix(); }
  [[nodiscard]] double residual(int index) const { return panel_(panel_.cols(), index); }

 private:
  void add_lens(const CameraSet& rig, const Triangulation& fit, const Matrix3& root, double weight);

  int cameras_ = 0;
  int size_ = 0;
  int depth_ = 0;
  Eigen::MatrixXd panel_;      ///< The matrix, padded to whole tiles, above a tile for the gradient.
  Eigen::MatrixXd explained_;  ///< Three columns for each point: the part that the point can explain.
  Eigen::VectorXd gradient_;
};

/// The whitened derivative of one of a fit's rows by the lens's parameters.
Matrix<2, 9> lens_rows(const CameraSet& rig, const Triangulation::Row& row);

}  // namespace orcvio
