#pragma once

// Rows are whitened: residual + row * error ~ N(0, 1), where the error is the truth less the estimate.

#include "odometry/msckf/state.h"

namespace orcvio {

/// The squares of an update's corrections over their expected values. Each is one on average if the noise model holds.
struct InnovationStatistics {
  double orientation = 1;
  double velocity = 1;
  double shake = 1;  ///< Of the newest camera's position, apart from the IMU's.
};

/// What an update may do to the scale; see scale_direction.h.
enum class ScaleCorrection { kPlain, kDebiased, kHeld };

/// The EKF update and its chi-square test. It is a class only to keep their memory from frame to frame.
class KalmanUpdater {
 public:
  /// The chi-square statistic of the rows from `first_row` on. The lower triangle of `more_noise`, if there is one, is
  /// added to their covariance.
  double chi_square(const FilterState& state, const SparseRows& rows, int first_row,
                    const Eigen::MatrixXd& more_noise = {});

  /// Eq. (33) in square-root form: with L L^T = H P H^T + I and W = P H^T L^-T, the covariance becomes P - W W^T. That
  /// is symmetric by construction, and nothing is inverted.
  InnovationStatistics update(FilterState& state, const SparseRows& rows,
                              ScaleCorrection scale = ScaleCorrection::kPlain);

 private:
  /// A zeroed panel for `factor_panel`, with ones on the diagonal.
  Eigen::Map<Eigen::MatrixXd> blank_panel(int rows, int columns);

  std::vector<double> panel_;
  std::vector<double> transposed_;
  Eigen::VectorXd error_;
  Eigen::VectorXd scale_before_;
};

}  // namespace orcvio
