#pragma once

#include "core/types.h"

namespace orcvio {

/// A cuboid that is turned about z only.
struct UprightBox {
  Vector3 centre = Vector3::Zero();
  double heading = 0;
  Vector3 size = Vector3::Ones();
};

/// The box with the pose's origin and the heading of its x axis.
UprightBox upright_box(const Pose& frame_from_object, const Vector3& size);

/// The volume that the boxes share over the volume of their union.
double volume_iou(const UprightBox& a, const UprightBox& b);

/// The angle between the headings, for an object that looks the same after `1 / symmetry` of a turn.
double heading_error(const UprightBox& a, const UprightBox& b, int symmetry = 1);

}  // namespace orcvio
