#include "filter/point_fit.h"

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

bool linearise_point(const CameraSet& rig, std::span<const PointView> views, const DepthPrior& prior, PointFit& fit) {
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
    fit.rows.push_back({view.camera, seen->in_camera, weight * (seen->pixel - view.pixel), weight * seen->by_point,
                        weight * seen->by_camera});
    const PointFit::Row& row = fit.rows.back();
    information.noalias() += row.by_point.transpose() * row.by_point;
    fit.gradient.noalias() += row.by_point.transpose() * row.residual;
    fit.cost += row.residual.squaredNorm();
  }
  fit.covariance = information.inverse();
  return fit.covariance.allFinite();
}

}  // namespace

double depth_information(const CameraSet& rig, std::span<const PointView> views) {
  // The direction is unknown too, and takes up about two thirds.
  return linear_depth(rig, views).information / 3;
}

bool fit_point(const CameraSet& rig, std::span<const PointView> views, const DepthPrior& prior, PointFit& fit) {
  constexpr int kIterations = 5;
  constexpr double kSettled = 0.01;
  const LinearDepth linear = linear_depth(rig, views);
  const double inverse_depth =
      (linear.weighted + prior.information * prior.inverse_depth) / (linear.information + prior.information + 1e-9);
  fit.point = InverseDepthPoint::along(views.back().ray, inverse_depth);
  for (int iteration = 1;; ++iteration) {
    if (!linearise_point(rig, views, prior, fit)) return false;
    const Vector3 step = fit.covariance * fit.gradient;
    if (iteration == kIterations || step.dot(fit.gradient) < kSettled) return true;
    fit.point.parameters -= step;
  }
}

}  // namespace orcvio
