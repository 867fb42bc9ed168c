#pragma once

#include <vector>

#include "objects/model/object_class.h"

namespace orcvio {

// Where each part of an instance lies in a step. The deformations, each of which meets only its own keypoint's
// sightings, are kept apart from this core.
constexpr int kTwistAt = 0;     ///< world_from_object * exp(twist), to first order
constexpr int kLogSizeAt = 6;   ///< size * exp(step)
constexpr int kEdgeBiasAt = 9;  ///< Left, top, right, bottom.
constexpr int kVelocityAt = 13;
constexpr int kCoreSize = 16;
using CoreVector = Matrix<kCoreSize, 1>;
using CoreMatrix = Matrix<kCoreSize, kCoreSize>;

/// One object of a class, and the errors that the detector keeps making on it.
struct Instance {
  Pose world_from_object = Pose::Identity();  ///< At `stamp`.
  Vector3 size = Vector3::Ones();
  std::vector<Vector3> deformations;                    ///< Of each keypoint, in the object's frame.
  Eigen::Vector4d edge_bias = Eigen::Vector4d::Zero();  ///< How far out each edge is drawn, in standard deviations.
  Vector3 velocity = Vector3::Zero();                   ///< In the world.
  Timestamp stamp = 0;
};

/// The class's mean, upright and at rest.
Instance mean_instance(const ObjectClass& type, const Vector3& position, double heading);

/// The instance after a step in its core.
Instance stepped(Instance instance, const CoreVector& step);

/// The same box facing the other way.
Instance half_turned(Instance instance);

Pose pose_at(const Instance& instance, Timestamp stamp);

/// The angle of the x axis about the world's z.
double heading_of(const Pose& world_from_object);

/// A keypoint in the object's frame.
Vector3 keypoint_of(const ObjectClass& type, const Instance& instance, int index);

}  // namespace orcvio
