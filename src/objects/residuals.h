#pragma once

// The errors of an instance, whitened, with their analytic Jacobians.

#include "objects/instance.h"
#include "objects/sighting.h"

namespace orcvio {

template <int Rows>
struct Residual {
  Matrix<Rows, 1> value = Matrix<Rows, 1>::Zero();
  Matrix<Rows, kCoreSize> by_core = Matrix<Rows, kCoreSize>::Zero();
};

struct KeypointResidual : Residual<2> {
  Matrix<2, 3> by_deformation = Matrix<2, 3>::Zero();
};

/// Where an instance and a camera stood to each other; shared by all residuals of one sighting.
struct Viewpoint {
  Viewpoint(const Instance& instance, const Sighting& sighting);

  /// Takes a Jacobian by the object's twist to the Jacobian by the camera's.
  [[nodiscard]] Matrix6 twist_by_camera() const;

  Pose object_from_camera;
  Matrix3 shift_by_velocity;
};

/// How far a shape reaches from its centre along a unit direction: || diag(half_size) direction ||_q.
struct Support {
  double reach = 0;
  Vector3 by_direction = Vector3::Zero();
  Vector3 by_log_size = Vector3::Zero();
};
Support support(const Vector3& half_size, double q, const Vector3& direction);

/// The angle by which the instance sticks out beyond one side of its box; negative if it falls short.
Residual<1> edge_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                          const Edge& edge, int side);

/// With `half_turn`, the sighting is taken to have mistaken the object's back for its front.
KeypointResidual keypoint_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                                   const KeypointRay& keypoint, bool half_turn);

/// The squared norm of that residual, at a small part of the cost.
double keypoint_misfit(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                       const KeypointRay& keypoint, bool half_turn);

/// The logarithm of the size against the class's. The three sides tend to grow together.
Residual<3> size_residual(const ObjectClass& type, const Instance& instance);

/// Its squared norm, and the value that one object in a hundred exceeds.
double size_surprise(const ObjectClass& type, const Instance& instance);
constexpr double kUnusualSize = 11.3;

/// The lean from upright.
Residual<2> upright_residual(const ObjectClass& type, const Instance& instance);

/// The standard deviation of each coordinate of a keypoint's deformation.
inline double deformation_sigma(const ObjectClass& type) { return type.keypoint_spread * type.size.mean(); }

}  // namespace orcvio
