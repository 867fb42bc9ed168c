#include "objects/model/parts.h"

#include <array>
#include <cmath>
#include <limits>

namespace orcvio {
namespace {

/// The Jacobian of what changes by `gradient` with a point that is fixed on the object, in the object's frame.
Residual<1> through_point(double value, const Vector3& gradient, const Vector3& point,
                          const Matrix3& shift_by_velocity) {
  Residual<1> residual;
  residual.value[0] = value;
  residual.by_core.segment<3>(kTwistAt) = gradient;
  residual.by_core.segment<3>(kTwistAt + 3) = point.cross(gradient);
  residual.by_core.segment<3>(kLogSizeAt) = gradient.cwiseProduct(point);
  residual.by_core.segment<3>(kVelocityAt) = gradient.transpose() * shift_by_velocity;
  return residual;
}

/// Finds the point of the blocks' edges that is seen farthest along a normal, among those inside up to two planes
/// through the eye. It is a corner, or a place where an edge crosses one of the planes.
class Contact {
 public:
  Contact(const Vector3& normal, const std::array<Vector3, 2>& cuts) : normal_(normal), cuts_(cuts) {}

  /// Takes a block relative to the eye.
  void offer(const Eigen::AlignedBox3d& block) {
    std::array<Vector3, 8> corners;
    std::array<Eigen::Array2d, 8> beyond;
    for (int i = 0; i < 8; ++i) {
      corners[i] = block.corner(static_cast<Eigen::AlignedBox3d::CornerType>(i));
      beyond[i] = {cuts_[0].dot(corners[i]), cuts_[1].dot(corners[i])};
      if ((beyond[i] <= 0).all()) offer(corners[i], 0, Vector3::Zero());
      for (int axis = 0; axis < 3; ++axis) {
        const int j = i & ~(1 << axis);
        for (int cut = 0; cut < 2; ++cut) {
          if ((beyond[i][cut] > 0) == (beyond[j][cut] > 0)) continue;
          const double share = beyond[i][cut] / (beyond[i][cut] - beyond[j][cut]);
          if (std::lerp(beyond[i][1 - cut], beyond[j][1 - cut], share) > 0) continue;
          offer(corners[i] + share * (corners[j] - corners[i]), axis, cuts_[cut] / cuts_[cut][axis]);
        }
      }
    }
  }

  [[nodiscard]] bool found() const { return std::isfinite(sine_); }
  [[nodiscard]] double sine() const { return sine_; }
  [[nodiscard]] const Vector3& offset() const { return offset_; }
  /// Of the sine, by a shift of the object's point. A crossing slides along its edge, to stay on its plane.
  [[nodiscard]] Vector3 gradient() const {
    const Vector3 fixed = (normal_ - sine_ * offset_.normalized()) / offset_.norm();
    return fixed - fixed[axis_] * slide_;
  }

 private:
  void offer(const Vector3& offset, int axis, const Vector3& slide) {
    const double sine = normal_.dot(offset) / offset.norm();
    if (!(sine > sine_)) return;
    sine_ = sine;
    offset_ = offset;
    axis_ = axis;
    slide_ = slide;
  }

  Vector3 normal_;
  std::array<Vector3, 2> cuts_;  ///< Outward normals; zero for none.
  double sine_ = -std::numeric_limits<double>::infinity();
  Vector3 offset_ = Vector3::UnitZ();
  int axis_ = 0;
  Vector3 slide_ = Vector3::Zero();
};

Eigen::AlignedBox3d sized(const Part& part, const Vector3& size) {
  return {part.min().cwiseProduct(size), part.max().cwiseProduct(size)};
}

}  // namespace

Residual<1> visible_edge_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                                  const Sighting& sighting, int side) {
  const Edge& edge = sighting.edges[side];
  const Matrix3 rotation = viewpoint.object_from_camera.linear();
  const Vector3 eye = viewpoint.eye(edge.row);
  const auto cut = [&](int other) -> Vector3 {
    const Edge& neighbour = sighting.edges[other];
    const bool covered =
        neighbour.cover == Cover::kImageBorder || neighbour.behind || (type.hidden > 0 && other == sighting.foot());
    return covered ? Vector3(rotation * neighbour.normal) : Vector3::Zero();
  };
  const auto touch = [&](const std::array<Vector3, 2>& cuts) {
    Contact contact(rotation * edge.normal, cuts);
    for (const Part& part : type.parts) contact.offer(sized(part, instance.size).translated(-eye));
    return contact;
  };
  Contact contact = touch({cut((side + 1) % 4), cut((side + 3) % 4)});
  if (!contact.found()) contact = touch({Vector3::Zero(), Vector3::Zero()});
  Residual<1> residual =
      through_point((contact.sine() + instance.edge_bias[side] * edge.bias_sigma) / edge.sigma,
                    contact.gradient() / edge.sigma, eye + contact.offset(), viewpoint.shift_by_velocity(edge.row));
  residual.by_core[kEdgeBiasAt + side] = edge.bias_sigma / edge.sigma;
  return residual;
}

Residual<1> part_point_residual(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                                const SurfaceDepth& depth) {
  const Vector3 point = viewpoint.object_from_camera * depth.point;
  double least = std::numeric_limits<double>::infinity();
  Vector3 outward = Vector3::UnitZ();
  for (const Part& part : type.parts) {
    const Eigen::AlignedBox3d block = sized(part, instance.size);
    const Vector3 offset = point - block.center();
    const Vector3 beyond = offset.cwiseAbs() - block.sizes() / 2;
    int face = 0;
    const bool inside = beyond.maxCoeff(&face) <= 0;
    const double distance = inside ? beyond[face] : beyond.cwiseMax(0).norm();
    if (distance >= least) continue;
    least = distance;
    outward = (inside ? Vector3::Unit(face) : Vector3(beyond.cwiseMax(0) / distance)).cwiseProduct(offset.cwiseSign());
  }
  return through_point(least / depth.sigma, -outward / depth.sigma, point - least * outward,
                       viewpoint.shift_by_velocity({}));
}

}  // namespace orcvio
