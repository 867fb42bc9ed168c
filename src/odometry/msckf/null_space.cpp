#include "odometry/msckf/null_space.h"

#include <algorithm>

namespace orcvio {
namespace {

/// Householder steps that make the columns from `first` to before `end` triangular, starting at row `rank`. A column
/// that the earlier ones already span takes no row. Returns the first row that is zero in all of them.
int triangularise_columns(Eigen::MatrixXd& matrix, int first, int end, int rank) {
  constexpr double kDependent = 1e-9;
  for (int column = first; column < end && rank < matrix.rows(); ++column) {
    auto rest = matrix.bottomRows(matrix.rows() - rank);
    Eigen::VectorXd normal = rest.col(column);
    if (normal.norm() <= kDependent * matrix.col(column).norm()) continue;
    normal[0] += std::copysign(normal.norm(), normal[0]);
    normal.normalize();
    for (int k = column; k < matrix.cols(); ++k) rest.col(k) -= 2 * normal.dot(rest.col(k)) * normal;
    ++rank;
  }
  return rank;
}

}  // namespace

ProjectedConstraint eliminate_nuisance(const PoseConstraint& constraint) {
  const int rows = static_cast<int>(constraint.residual.size());
  const int nuisances = static_cast<int>(constraint.nuisance_jacobian.cols());
  const int poses = static_cast<int>(constraint.pose_jacobian.cols());
  Eigen::MatrixXd stacked(rows, nuisances + poses + 2);
  if (nuisances > 0) stacked.leftCols(nuisances) = constraint.nuisance_jacobian;
  stacked.middleCols(nuisances, poses) = constraint.pose_jacobian;
  stacked.col(nuisances + poses).setZero();
  if (constraint.size_bias_jacobian.size() > 0) stacked.col(nuisances + poses) = constraint.size_bias_jacobian;
  stacked.rightCols<1>() = constraint.residual;

  const int first = triangularise_columns(stacked, 0, nuisances, 0);
  const int end = triangularise_columns(stacked, nuisances, nuisances + poses + 1, first);
  return {stacked.rightCols<1>().segment(first, end - first), stacked.block(first, nuisances, end - first, poses),
          stacked.col(nuisances + poses).segment(first, end - first),
          stacked.rightCols<1>().tail(rows - end).squaredNorm(), rows - first};
}

void append_constraint(const FilterState& state, std::span<const Timestamp> stamps,
                       const ProjectedConstraint& constraint, SparseRows& rows) {
  Eigen::MatrixXd jacobian(constraint.jacobian.rows(), constraint.jacobian.cols());
  std::vector<int> indices;
  for (const Timestamp stamp : stamps) {
    const Clone& clone = state.clones[state.find_clone(stamp)];
    const int at = 6 * static_cast<int>(indices.size());
    jacobian.middleCols<6>(at) =
        constraint.jacobian.middleCols<6>(at).lazyProduct(local_from_invariant(clone.world_from_camera, state.pivot));
    indices.push_back(clone.index);
  }
  for (int row = 0; row < jacobian.rows(); ++row) {
    rows.begin(constraint.residual[row] + constraint.size_bias_jacobian[row] * state.size_bias);
    rows.add(kSizeBias, constraint.size_bias_jacobian.row(row));
    for (int k = row / 6; k < std::ssize(indices); ++k) rows.add(indices[k], jacobian.row(row).segment<6>(6 * k));
  }
}

}  // namespace orcvio
