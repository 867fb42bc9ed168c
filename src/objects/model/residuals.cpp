#include "objects/model/residuals.h"

#include <cmath>

#include "core/lie.h"
#include "core/time.h"

namespace orcvio {

Viewpoint::Viewpoint(const Instance& instance, const Sighting& sighting)
    : object_from_camera(pose_at(instance, sighting.stamp).inverse() * sighting.world_from_camera),
      object_from_world(instance.world_from_object.linear().transpose()),
      velocity(object_from_world * instance.velocity),
      seconds(to_seconds(sighting.stamp - instance.stamp)) {}

Matrix6 Viewpoint::twist_by_camera() const { return -adjoint(object_from_camera); }

Support support(const Vector3& half_size, double q, const Vector3& direction) {
  constexpr double kRounding = 0.01;  // Smooths the kink where a plane lies flat on a face.
  const Vector3 squares = direction.array().square() + square(kRounding);
  Vector3 powers;
  for (int i = 0; i < 3; ++i) powers[i] = std::pow(square(half_size[i]) * squares[i], q / 2);
  Support result;
  result.reach = std::pow(powers.sum(), 1 / q);
  result.by_log_size = result.reach / powers.sum() * powers;
  result.by_direction = result.by_log_size.cwiseProduct(direction).cwiseQuotient(squares);
  return result;
}

Residual<1> bounding_box_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                                  const Edge& edge, int side) {
  const Vector3 normal = viewpoint.object_from_camera.linear() * edge.normal;
  const Vector3 eye = viewpoint.eye(edge.row);
  const Support shape = support(instance.size / 2, type.outline, normal);
  const double gap = shape.reach - normal.dot(eye);
  const double per_metre = 1 / (eye.norm() * edge.sigma);
  const Vector3 by_shift = per_metre * (normal + gap / eye.squaredNorm() * eye);

  Residual<1> residual;
  residual.value[0] = per_metre * gap + instance.edge_bias[side] * edge.bias_sigma / edge.sigma;
  residual.by_core.segment<3>(kTwistAt) = by_shift;
  residual.by_core.segment<3>(kTwistAt + 3) = per_metre * shape.by_direction.cross(normal);
  residual.by_core.segment<3>(kLogSizeAt) = per_metre * shape.by_log_size;
  residual.by_core[kEdgeBiasAt + side] = edge.bias_sigma / edge.sigma;
  residual.by_core.segment<3>(kVelocityAt) = by_shift.transpose() * viewpoint.shift_by_velocity(edge.row);
  return residual;
}

KeypointResidual keypoint_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                                   const KeypointRay& keypoint, bool half_turn) {
  const Vector3 turn = half_turn ? Vector3(-1, -1, 1) : Vector3::Ones();
  const Vector3 part = keypoint_of(type, instance, keypoint.index);
  const Vector3 point = turn.cwiseProduct(part);
  const Vector3 offset = point - viewpoint.eye(keypoint.row);
  const double range = offset.norm();
  const Matrix<2, 3> whitening = keypoint.whitening * viewpoint.object_from_camera.linear().transpose();

  KeypointResidual residual;
  residual.value = whitening * offset / range;
  const Matrix<2, 3> by_point = (whitening - residual.value * offset.transpose() / range) / range;
  residual.by_deformation = by_point * turn.asDiagonal();
  residual.by_core.middleCols<3>(kTwistAt) = by_point;
  residual.by_core.middleCols<3>(kTwistAt + 3) = -by_point * skew(point);
  residual.by_core.middleCols<3>(kLogSizeAt) =
      residual.by_deformation * (part - instance.deformations[keypoint.index]).asDiagonal();
  residual.by_core.middleCols<3>(kVelocityAt) = by_point * viewpoint.shift_by_velocity(keypoint.row);
  return residual;
}

double keypoint_misfit(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                       const KeypointRay& keypoint, bool half_turn) {
  Vector3 point = keypoint_of(type, instance, keypoint.index);
  if (half_turn) point.head<2>() *= -1;
  const Vector3 offset = point - viewpoint.eye(keypoint.row);
  const Vector3 in_camera = viewpoint.object_from_camera.linear().transpose() * offset;
  return (keypoint.whitening * in_camera).squaredNorm() / offset.squaredNorm();
}

/// Over its silhouette, the front of a symmetric solid lies half a mean chord before its centre, and the mean chord is
/// the volume over the silhouette's area. Half of it is 1 / || direction / half_size ||_1 for a cuboid, and two thirds
/// of the same with the 2-norm for an ellipsoid.
Residual<1> depth_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                           const Vector3& ray, const SurfaceDepth& depth) {
  constexpr double kFullness = 0.8;  // Real things do not fill their outlines.
  const Vector3 direction = viewpoint.object_from_camera.linear() * ray;
  const Support norm = support(2 * instance.size.cwiseInverse(), type.outline, direction);
  const double front = kFullness * std::lerp(1.0, 2.0 / 3, type.outline - 1) / norm.reach;
  const double by_norm = front / norm.reach / depth.sigma;

  Residual<1> residual;
  residual.value[0] = (-direction.dot(viewpoint.eye({})) - front - depth.metres) / depth.sigma;
  residual.by_core.segment<3>(kTwistAt) = direction / depth.sigma;
  residual.by_core.segment<3>(kTwistAt + 3) = by_norm * norm.by_direction.cross(direction);
  residual.by_core.segment<3>(kLogSizeAt) = -by_norm * norm.by_log_size;
  residual.by_core.segment<3>(kVelocityAt) = direction.transpose() * viewpoint.shift_by_velocity({}) / depth.sigma;
  return residual;
}

Residual<3> size_residual(const ObjectClass& type, const Instance& instance) {
  constexpr double kSideCorrelation = 0.3;  // As among KITTI's cars.
  // The inverse square root of the correlation matrix, whose eigenvectors are (1, 1, 1) and what is normal to it.
  const Matrix3 common = Matrix3::Constant(1.0 / 3);
  const Matrix3 decorrelation =
      common / std::sqrt(1 + 2 * kSideCorrelation) + (Matrix3::Identity() - common) / std::sqrt(1 - kSideCorrelation);
  Matrix3 whitening = decorrelation * type.size_spread.cwiseInverse().asDiagonal();
  // The shared factor adds a term of rank one to the covariance.
  const Vector3 growth = whitening.rowwise().sum();
  const double relief = 1 - 1 / std::sqrt(1 + square(type.scale_spread) * growth.squaredNorm());
  whitening -= relief / growth.squaredNorm() * growth * (growth.transpose() * whitening);
  Residual<3> residual;
  residual.value = whitening * instance.size.cwiseQuotient(type.size).array().log().matrix();
  residual.by_core.middleCols<3>(kLogSizeAt) = whitening;
  return residual;
}

double size_chi_square(const ObjectClass& type, const Instance& instance) {
  return size_residual(type, instance).value.squaredNorm();
}

Residual<1> level_residual(const Instance& instance, double end, const Level& level) {
  const Vector3 up = instance.world_from_object.linear().row(2);
  const double reach = end * instance.size.z() / 2;
  Residual<1> residual;
  residual.value[0] = (instance.world_from_object.translation().z() + reach - level.height) / level.sigma;
  residual.by_core.segment<3>(kTwistAt) = up / level.sigma;
  residual.by_core[kLogSizeAt + 2] = reach / level.sigma;
  return residual;
}

Residual<2> upright_residual(const ObjectClass& type, const Instance& instance) {
  const Vector3 up = instance.world_from_object.linear().row(2);
  Residual<2> residual;
  residual.value = up.head<2>() / type.tilt;
  residual.by_core.middleCols<3>(kTwistAt + 3) = skew(up).topRows<2>() / type.tilt;
  return residual;
}

}  // namespace orcvio
