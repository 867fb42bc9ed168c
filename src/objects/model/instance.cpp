#include "objects/model/instance.h"

#include <algorithm>
#include <cmath>

#include "core/lie.h"
#include "core/time.h"

namespace orcvio {

Instance mean_instance(const ObjectClass& type, const Vector3& position, double heading) {
  Instance instance;
  instance.world_from_object = make_pose(exp_so3(heading * Vector3::UnitZ()), position);
  instance.size = type.size;
  instance.deformations.assign(type.keypoints.size(), Vector3::Zero());
  return instance;
}

Instance stepped(Instance instance, const CoreVector& step) {
  // Moving straight while turning, rather than along a screw, follows the long flat valley of a poorly seen heading.
  const Pose change = make_pose(exp_so3(step.segment<3>(kTwistAt + 3)), step.segment<3>(kTwistAt));
  instance.world_from_object = instance.world_from_object * change;
  instance.size.array() *= step.segment<3>(kLogSizeAt).array().exp();
  instance.edge_bias += step.segment<4>(kEdgeBiasAt);
  instance.velocity += step.segment<3>(kVelocityAt);
  return instance;
}

Instance half_turned(Instance instance) {
  instance.world_from_object.linear().leftCols<2>() *= -1;
  std::ranges::fill(instance.deformations, Vector3::Zero().eval());
  return instance;
}

Pose pose_at(const Instance& instance, Timestamp stamp) {
  Pose pose = instance.world_from_object;
  pose.translation() += to_seconds(stamp - instance.stamp) * instance.velocity;
  return pose;
}

double heading_of(const Pose& world_from_object) {
  return std::atan2(world_from_object(1, 0), world_from_object(0, 0));
}

Vector3 keypoint_of(const ObjectClass& type, const Instance& instance, int index) {
  return type.keypoints[index].cwiseProduct(instance.size.cwiseQuotient(type.size)) + instance.deformations[index];
}

}  // namespace orcvio
