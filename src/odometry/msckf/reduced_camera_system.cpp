#include "odometry/msckf/reduced_camera_system.h"

#include <Eigen/Cholesky>

#include "core/dense_kernels.h"
#include "sensors/lens.h"

namespace orcvio {

Matrix<2, kLensParameters> lens_rows(const CameraSet& rig, const Triangulation::Row& row) {
  return lens_jacobian(rig.lens, row.in_camera) / rig.pixel_noise;
}

void ReducedCameraSystem::reset(int cameras, bool with_lens) {
  cameras_ = cameras;
  size_ = 6 * cameras + (with_lens ? kLensParameters : 0);
  depth_ = 0;
  const int padded = whole_tiles(size_);
  panel_.setZero(padded + kTile, padded);
  gradient_.setZero(padded);
  if (explained_.rows() != padded) explained_.resize(padded, 192);
}

void ReducedCameraSystem::add(const CameraSet& rig, const Triangulation& fit, double weight) {
  if (depth_ + 3 > explained_.cols()) explained_.conservativeResize(Eigen::NoChange, 2 * explained_.cols());
  explained_.middleCols<3>(depth_).setZero();
  const Matrix3 root = std::sqrt(weight) * Matrix3(fit.covariance.llt().matrixL());
  const Vector3 step = fit.covariance * fit.gradient;
  for (int i = 0; i < std::ssize(fit.rows); ++i) {
    const Triangulation::Row& row = fit.rows[i];
    const int at = 6 * row.camera;
    const Matrix<6, 2> by_camera = row.by_camera.transpose();
    for (int j = 0; j <= i; ++j) {
      panel_.block<6, 6>(at, 6 * fit.rows[j].camera).noalias() +=
          (weight * fit.precision(j, i) * by_camera).eval() * fit.rows[j].by_camera;
    }
    const Matrix<2, 3> basis = row.weighted_by_point * root;
    const Vector2 residual = weight * (row.weighted_residual - row.weighted_by_point * step);
    explained_.block<6, 3>(at, depth_).noalias() = by_camera * basis;
    gradient_.segment<6>(at).noalias() += by_camera * residual;
  }
  if (size_ > 6 * cameras_) add_lens(rig, fit, root, weight);
  depth_ += 3;
}

void ReducedCameraSystem::add_lens(const CameraSet& rig, const Triangulation& fit, const Matrix3& root, double weight) {
  const int at = 6 * cameras_;
  std::vector<Matrix<kLensParameters, 2>> by_lens;
  by_lens.reserve(fit.rows.size());
  for (const Triangulation::Row& row : fit.rows) by_lens.emplace_back(lens_rows(rig, row).transpose());
  const Vector3 step = fit.covariance * fit.gradient;
  for (int i = 0; i < std::ssize(fit.rows); ++i) {
    const Triangulation::Row& row = fit.rows[i];
    Matrix<kLensParameters, 2> weighted = Matrix<kLensParameters, 2>::Zero();
    for (int j = 0; j < std::ssize(fit.rows); ++j) weighted += fit.precision(j, i) * by_lens[j];
    panel_.block<kLensParameters, kLensParameters>(at, at) += weight * weighted.lazyProduct(by_lens[i].transpose());
    panel_.block<kLensParameters, 6>(at, 6 * row.camera) += weight * weighted.lazyProduct(row.by_camera);
    explained_.block<kLensParameters, 3>(at, depth_) += weighted.lazyProduct(Matrix<2, 3>(row.by_point * root));
    gradient_.segment<kLensParameters>(at) +=
        weight * weighted.lazyProduct(Vector2(row.residual - row.by_point * step));
  }
}

void ReducedCameraSystem::finish() {
  for (int j = 1; j < size_; ++j) panel_.col(j).head(j) = panel_.row(j).head(j).transpose();
  subtract_outer_product({panel_.data(), panel_.rows()}, panel_.cols(), {explained_.data(), explained_.rows()}, depth_);
  // A prior on a point's depth would otherwise tie the cameras to the world. This makes it move with the last of them.
  const int last = 6 * (cameras_ - 1);
  panel_.middleCols<6>(last).setZero();
  for (int at = 0; at < last; at += 6) panel_.middleCols<6>(last) -= panel_.middleCols<6>(at);
  panel_.middleRows<6>(last).setZero();
  gradient_.segment<6>(last).setZero();
  for (int at = 0; at < last; at += 6) {
    panel_.middleRows<6>(last) -= panel_.middleRows<6>(at);
    gradient_.segment<6>(last) -= gradient_.segment<6>(at);
  }
}

void ReducedCameraSystem::compress() {
  // The matrix is singular: points see neither where the cameras are as a whole, nor their scale.
  constexpr double kLeastPivot = 1e-7;
  panel_.row(panel_.cols()) = gradient_.transpose();
  factor_panel({panel_.data(), panel_.rows()}, panel_.rows(), panel_.cols(), kLeastPivot);
}

}  // namespace orcvio
