#pragma once

// The graph's residuals. A vertex has two blocks: its position in the map, and its bias, which is the turn from the
// odometry's frame to the map's and the error of scale, in standard deviations.

#include <ceres/sized_cost_function.h>

#include "mapping/alignment.h"

namespace orcvio::mapping {

/// From a vertex to a point, which is the next vertex or an object. Blocks: position, bias, point.
class OffsetCost final : public ceres::SizedCostFunction<3, 3, 2, 3> {
 public:
  /// All three are in the odometry's frame. `stretch` is what an error of scale of one standard deviation adds.
  OffsetCost(const Vector3& offset, const Vector3& stretch, const Matrix3& whitening)
      : offset_(offset), stretch_(stretch), whitening_(whitening) {}

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override {
    using ByPoint = Eigen::Map<Eigen::Matrix<double, 3, 3, Eigen::RowMajor>>;
    using ByBias = Eigen::Map<Eigen::Matrix<double, 3, 2, Eigen::RowMajor>>;
    const Matrix3 back = turn_by(-blocks[1][0]);
    const Vector3 offset = back * (Vector3(blocks[2]) - Vector3(blocks[0]));
    Vector3::Map(residuals) = whitening_ * (offset - offset_ - blocks[1][1] * stretch_);
    if (jacobians == nullptr) return true;
    const Matrix3 by_point = whitening_ * back;
    if (jacobians[0] != nullptr) ByPoint{jacobians[0]} = -by_point;
    if (jacobians[1] != nullptr) {
      ByBias{jacobians[1]} << whitening_ * Vector3(offset.y(), -offset.x(), 0), -whitening_ * stretch_;
    }
    if (jacobians[2] != nullptr) ByPoint{jacobians[2]} = by_point;
    return true;
  }

 private:
  Vector3 offset_;
  Vector3 stretch_;
  Matrix3 whitening_;
};

/// The turn walks at random, and the error of scale fades to the share `kept`. Blocks: two biases in order of time.
class BiasCost final : public ceres::SizedCostFunction<2, 2, 2> {
 public:
  BiasCost(double turn_sigma, double kept) : kept_(1, kept), weights_(1 / turn_sigma, 1 / std::sqrt(1 - kept * kept)) {}

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override {
    Vector2::Map(residuals) = weights_.cwiseProduct(Vector2(blocks[1]) - kept_.cwiseProduct(Vector2(blocks[0])));
    if (jacobians == nullptr) return true;
    if (jacobians[0] != nullptr) Matrix2::Map(jacobians[0]) = (-weights_.cwiseProduct(kept_)).asDiagonal();
    if (jacobians[1] != nullptr) Matrix2::Map(jacobians[1]) = weights_.asDiagonal();
    return true;
  }

 private:
  Vector2 kept_;
  Vector2 weights_;
};

}  // namespace orcvio::mapping
