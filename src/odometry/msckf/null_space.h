#pragma once

#include "core/pose_constraint.h"
#include "odometry/msckf/state.h"

namespace orcvio {

/// A constraint with its nuisance eliminated.
struct ProjectedConstraint {
  Eigen::VectorXd residual;  ///< At most as many rows as the Jacobians have columns.
  Eigen::MatrixXd jacobian;
  Eigen::VectorXd size_bias_jacobian;
  double unexplained = 0;  ///< The squared residuals that compression dropped, which the gate must still count.
  int degrees_of_freedom = 0;
};

/// Marginalises the nuisance, such as an object, by projecting onto the left null space of its Jacobian, Eq. (32). Then
/// compresses the rows by QR.
ProjectedConstraint eliminate_nuisance(const PoseConstraint& constraint);

/// Appends it as rows on the clones with these stamps, which must be in the window.
void append_constraint(const FilterState& state, std::span<const Timestamp> stamps,
                       const ProjectedConstraint& constraint, SparseRows& rows);

}  // namespace orcvio
