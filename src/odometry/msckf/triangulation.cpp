#include "odometry/msckf/triangulation.h"

#include <cassert>

#include "odometry/msckf/track_noise.h"

namespace orcvio {
namespace {

/// The least-squares solution of ray x (direction + r * baseline) = 0 over the views is r = weighted / information.
struct LinearDepth {
  double weighted = 0;
  double information = 0;
};

LinearDepth linear_depth(const CameraSet& rig, std::span<const PointView> views) {
  const Pose& anchor = rig.world_from_cameras[views.back().camera];
  const Vector3 direction = anchor.linear() * views.back().ray;
  const double weight = square(rig.lens.focal_length.x() / rig.pixel_noise);
  LinearDepth sum;
  for (const PointView& view : views.first(views.size() - 1)) {
    const Pose& camera = rig.world_from_cameras[view.camera];
    const Vector3 ray = camera.linear() * view.ray;
    const Vector3 across = ray.cross(anchor.translation() - camera.translation());
    sum.weighted -= weight * across.dot(ray.cross(direction));
    sum.information += weight * across.squaredNorm();
  }
  return sum;
}

/// Inverts the views' covariance by running a scalar Kalman filter on the drift, from the last view to the first. Each
/// innovation is a combination of the views, and the innovations are independent.
void find_precision(std::span<const PointView> views, double pixel_noise, Eigen::MatrixXd& precision) {
  const int count = static_cast<int>(views.size());
  if (precision.rows() < count + 1) precision.resize(count + 1, count + 1);
  precision.topLeftCorner(count, count + 1).setZero();
  double* innovation = &precision(0, count);  // The spare column.
  double variance = 0;
  for (int k = count - 1; k >= 0; --k) {
    if (k + 1 < count) variance += (views[k + 1].drift - views[k].drift) / square(pixel_noise);
    innovation[k] = 1;
    const double weight = 1 / (1 + variance);
    for (int j = k; j < count; ++j) {
      for (int i = k; i < count; ++i) precision(i, j) += weight * innovation[j] * innovation[i];
    }
    variance *= weight;  // This is the gain too.
    for (int j = k + 1; j < count; ++j) innovation[j] *= weight;
    innovation[k] = -variance;
  }
}

void weigh_rows(Triangulation& fit) {
  const int count = static_cast<int>(fit.rows.size());
  for (int i = 0; i < count; ++i) {
    Vector2 residual = Vector2::Zero();
    Matrix<2, 3> by_point = Matrix<2, 3>::Zero();
    for (int j = 0; j < count; ++j) {
      residual += fit.precision(j, i) * fit.rows[j].residual;
      by_point += fit.precision(j, i) * fit.rows[j].by_point;
    }
    fit.rows[i].weighted_residual = residual;
    fit.rows[i].weighted_by_point = by_point;
  }
}

bool linearise_point(const CameraSet& rig, std::span<const PointView> views, const DepthPrior& prior,
                     Triangulation& fit) {
  const Pose& anchor = rig.world_from_cameras[views.back().camera];
  const double weight = 1 / rig.pixel_noise;
  const double from_prior = fit.point.inverse_depth() - prior.inverse_depth;
  Matrix3 information = Vector3(0, 0, prior.information + 1e-9).asDiagonal();
  fit.gradient = Vector3(0, 0, prior.information * from_prior);
  fit.cost = prior.information * square(from_prior);
  fit.rows.clear();
  for (const PointView& view : views) {
    const auto seen = reproject(rig.lens, fit.point, anchor, rig.world_from_cameras[view.camera], rig.pivot);
    if (!seen) return false;
    fit.rows.push_back({view.camera,
                        seen->in_camera,
                        weight * (seen->pixel - view.pixel),
                        weight * seen->by_point,
                        weight * seen->by_camera,
                        square(weight) * (views.back().drift - view.drift),
                        {},
                        {}});
  }
  weigh_rows(fit);
  for (const Triangulation::Row& row : fit.rows) {
    information.noalias() += row.by_point.transpose() * row.weighted_by_point;
    fit.gradient.noalias() += row.by_point.transpose() * row.weighted_residual;
    fit.cost += row.residual.dot(row.weighted_residual);
  }
  fit.covariance = information.inverse();
  return fit.covariance.allFinite();
}

}  // namespace

void accumulate_drift(const CameraSet& rig, double factor, std::span<PointView> views) {
  Bearing last;
  for (std::size_t k = 0; k < views.size(); ++k) {
    const Bearing seen{views[k].pixel, rig.world_from_cameras[views[k].camera].linear() * views[k].ray};
    views[k].drift = k == 0 ? 0 : views[k - 1].drift + factor * drift_variance(rig.lens, last, seen);
    last = seen;
  }
}

double depth_information(const CameraSet& rig, std::span<const PointView> views) {
  // The direction is unknown too, and takes up about two thirds.
  const double drift = (views.back().drift - views.front().drift) / square(rig.pixel_noise);
  return 1 / (3 + drift * static_cast<double>(views.size()) / 3) * linear_depth(rig, views).information;
}

bool triangulate(const CameraSet& rig, std::span<const PointView> views, const DepthPrior& prior, Triangulation& fit) {
  assert(views.size() >= 2);
  constexpr int kIterations = 5;
  constexpr double kSettled = 0.01;
  const LinearDepth linear = linear_depth(rig, views);
  const double inverse_depth =
      (linear.weighted + prior.information * prior.inverse_depth) / (linear.information + prior.information + 1e-9);
  fit.point = InverseDepthPoint::along(views.back().ray, inverse_depth);
  find_precision(views, rig.pixel_noise, fit.precision);
  for (int iteration = 1;; ++iteration) {
    if (!linearise_point(rig, views, prior, fit)) return false;
    const Vector3 step = fit.covariance * fit.gradient;
    if (iteration == kIterations || step.dot(fit.gradient) < kSettled) return true;
    fit.point.parameters -= step;
  }
}

}  // namespace orcvio
