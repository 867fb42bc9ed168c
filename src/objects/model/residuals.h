#pragma once

// The errors of an instance, whitened, with their analytic Jacobians.

#include "objects/model/instance.h"
#include "objects/model/sighting.h"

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

  /// Takes a Jacobian by a still object's twist to the Jacobian by the camera's.
  [[nodiscard]] Matrix6 twist_by_camera() const;
  /// The camera's centre in the object's frame, when it took a row.
  [[nodiscard]] Vector3 eye(const RowTime& row) const { return object_from_camera * row.eye - row.delay * velocity; }
  /// How the object's velocity has shifted it by then, in its own axes.
  [[nodiscard]] Matrix3 shift_by_velocity(const RowTime& row) const {
    return (seconds + row.delay) * object_from_world;
  }

  Pose object_from_camera;
  Matrix3 object_from_world;
  Vector3 velocity;  ///< The object's, in its own axes.
  double seconds;    ///< From the instance's stamp to the sighting's.
};

/// The support function, which is how far a shape reaches from its centre along a unit direction: || diag(half_size)
/// direction ||_q. With q = 2 it is the square root in Eq. (13).
struct Support {
  double reach = 0;
  Vector3 by_direction = Vector3::Zero();
  Vector3 by_log_size = Vector3::Zero();
};
Support support(const Vector3& half_size, double q, const Vector3& direction);

/// The paper's bounding-box residual, Eq. (13), with the Jacobians of Proposition 3. Here it is the angle by which the
/// instance sticks out beyond one side of its box, and negative if it falls short.
Residual<1> bounding_box_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                                  const Edge& edge, int side);

/// The semantic keypoint residual, Eq. (11), with the Jacobians of Proposition 2. With `half_turn`, the sighting is
/// taken to have mistaken the object's back for its front.
KeypointResidual keypoint_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                                   const KeypointRay& keypoint, bool half_turn);

/// The squared norm of that residual, at a small part of the cost.
double keypoint_misfit(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                       const KeypointRay& keypoint, bool half_turn);

/// How much deeper along the sighting's `ray` the instance's visible surface lies than the points on it.
Residual<1> depth_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                           const Vector3& ray, const SurfaceDepth& depth);

/// The size's part of the shape regularisation, Eq. (16): the logarithm of the size against the class's. The three
/// sides tend to grow together.
Residual<3> size_residual(const ObjectClass& type, const Instance& instance);

/// Its squared norm, and the value that one object in a hundred exceeds.
double size_chi_square(const ObjectClass& type, const Instance& instance);
constexpr double kUnusualSize = 11.3;

/// The height in the world of a floor or a table's top.
struct Level {
  double height = 0;
  double sigma = 1;
};

/// How far the instance's foot, for an `end` of -1, or its top, for 1, lies above a level.
Residual<1> level_residual(const Instance& instance, double end, const Level& level);

/// The lean from upright.
Residual<2> upright_residual(const ObjectClass& type, const Instance& instance);

/// The standard deviation of each coordinate of a keypoint's deformation.
inline double deformation_sigma(const ObjectClass& type) { return type.keypoint_spread * type.size.mean(); }

}  // namespace orcvio
