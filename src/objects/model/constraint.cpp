#include "objects/model/constraint.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <map>
#include <utility>

namespace orcvio {
namespace {

/// The first column of each key, in the keys' order.
int assign_columns(std::map<int, int>& columns, int first, int width) {
  for (auto& [key, column] : columns) column = std::exchange(first, first + width);
  return first;
}

/// The twist of a camera at `to` when it shifts and turns, along the world's axes, as one at `from` does.
Matrix6 twist_transfer(const Pose& from, const Pose& to) {
  Matrix6 transfer = Matrix6::Zero();
  transfer.topLeftCorner<3, 3>() = transfer.bottomRightCorner<3, 3>() = to.linear().transpose() * from.linear();
  return transfer;
}

/// A still object's velocity is no unknown, so its columns, and rows that have no others, are left out.
bool has_row(const Term& term, int row) { return !term.by_core.row(row).head<kVelocityAt>().isZero(0); }

}  // namespace

Bracket bracket_stamp(std::span<const StampedPose> poses, Timestamp stamp) {
  const int after = static_cast<int>(std::ranges::lower_bound(poses, stamp, {}, &StampedPose::stamp) - poses.begin());
  if (after == std::ssize(poses)) return {after - 1, after - 1, 0};
  if (after == 0 || poses[after].stamp == stamp) return {after, after, 0};
  const Timestamp start = poses[after - 1].stamp;
  return {after - 1, after, static_cast<double>(stamp - start) / static_cast<double>(poses[after].stamp - start)};
}

PoseConstraint make_constraint(const ObjectProblem& problem, const Instance& instance,
                               std::span<const StampedPose> window) {
  Linearisation linearisation;
  problem.linearise(instance, linearisation);
  std::map<int, int> pose_columns;
  std::map<int, int> keypoint_columns;
  int rows = 0;
  for (const Term& term : linearisation.terms) {
    rows += static_cast<int>(has_row(term, 0)) + static_cast<int>(has_row(term, 1));
    if (term.keypoint >= 0) keypoint_columns[term.keypoint] = 0;
    if (term.sighting < 0) continue;
    const Bracket bracket = bracket_stamp(window, problem.sightings()[term.sighting].stamp);
    pose_columns[bracket.before] = pose_columns[bracket.after] = 0;
  }
  rows += 3 * static_cast<int>(keypoint_columns.size());

  PoseConstraint constraint;
  for (const auto& [pose, column] : pose_columns) constraint.stamps.push_back(window[pose].stamp);
  constraint.residual.setZero(rows);
  constraint.pose_jacobian.setZero(rows, assign_columns(pose_columns, 0, 6));
  constraint.nuisance_jacobian.setZero(rows, assign_columns(keypoint_columns, kVelocityAt, 3));
  constraint.size_bias_jacobian.setZero(rows);
  int row = 0;
  for (const Term& term : linearisation.terms) {
    for (int i = 0; i < 2; ++i) {
      if (!has_row(term, i)) continue;
      constraint.residual[row] = term.value[i];
      constraint.nuisance_jacobian.block<1, kVelocityAt>(row, 0) = term.by_core.block<1, kVelocityAt>(i, 0);
      if (term.keypoint >= 0) {
        constraint.nuisance_jacobian.block<1, 3>(row, keypoint_columns[term.keypoint]) = term.by_deformation.row(i);
      }
      if (term.sighting < 0) {  // A larger class is to its prior what a smaller instance is.
        constraint.size_bias_jacobian[row] = -term.by_core.block<1, 3>(i, kLogSizeAt).sum();
      } else {
        const Sighting& sighting = problem.sightings()[term.sighting];
        const Matrix<1, 6> by_camera =
            term.by_core.block<1, 6>(i, kTwistAt) * Viewpoint(instance, sighting).twist_by_camera();
        const auto [before, after, share] = bracket_stamp(window, sighting.stamp);
        for (const auto& [pose, weight] : {std::pair(before, 1 - share), std::pair(after, share)}) {
          constraint.pose_jacobian.block<1, 6>(row, pose_columns[pose]) +=
              weight * by_camera * twist_transfer(window[pose].pose, sighting.world_from_camera);
        }
      }
      ++row;
    }
  }
  const double sigma = deformation_sigma(problem.type());
  for (const auto& [keypoint, column] : keypoint_columns) {
    constraint.residual.segment<3>(row) = instance.deformations[keypoint] / sigma;
    constraint.nuisance_jacobian.block<3, 3>(row, column) = Matrix3::Identity() / sigma;
    row += 3;
  }
  return constraint;
}

ScaleEvidence scale_evidence(const PoseConstraint& constraint, std::span<const StampedPose> window) {
  Eigen::VectorXd by_scale = Eigen::VectorXd::Zero(constraint.residual.size());
  for (int i = 0; i < std::ssize(constraint.stamps); ++i) {
    const Pose& pose = window[bracket_stamp(window, constraint.stamps[i]).before].pose;
    const Vector3 shift = pose.linear().transpose() * (pose.translation() - window.front().pose.translation());
    by_scale += constraint.pose_jacobian.middleCols<3>(6 * i) * shift;
  }
  // Only what the object's own errors cannot imitate is evidence.
  const Eigen::MatrixXd& nuisance = constraint.nuisance_jacobian;
  Eigen::MatrixXd information = nuisance.transpose().lazyProduct(nuisance);
  information.diagonal().array() += 1e-6;
  by_scale -= nuisance * information.llt().solve(nuisance.transpose() * by_scale);
  const double strength = by_scale.squaredNorm();
  if (!(strength > 1e-9)) return {};
  return {-by_scale.dot(constraint.residual) / strength, strength};
}

}  // namespace orcvio
