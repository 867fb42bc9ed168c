#include "tools/simulation/world/world.h"

#include <algorithm>

#include "core/lie.h"

namespace orcvio::simulation {
namespace {

Drawable drawable_of(const Model& model, const Pose& world_from_model) {
  return {&model.mesh, world_from_model, world_from_model * model.bounds.center(), model.bounds.diagonal().norm() / 2};
}

/// The distance at which a ray enters the box, or `limit` if it does not before that.
double entry_distance(const Solid& solid, const Vector3& origin, const Vector3& inverse_direction, double limit) {
  const Vector3 to_low = (solid.min() - origin).cwiseProduct(inverse_direction);
  const Vector3 to_high = (solid.max() - origin).cwiseProduct(inverse_direction);
  const double enters = to_low.cwiseMin(to_high).maxCoeff();
  return enters > 0 && enters < limit && enters <= to_low.cwiseMax(to_high).minCoeff() ? enters : limit;
}

}  // namespace

Pose upright(const Vector3& position, double heading) { return make_pose(exp_so3(Vector3(0, 0, heading)), position); }

void World::place(SharedModel model, const Pose& foot) {
  const Pose pose = foot * Eigen::Translation3d(0, 0, model->size.z() / 2);
  bodies.push_back({std::move(model), pose});
}

std::vector<Drawable> World::drawables(double seconds, const Vector3& eye, double range) const {
  std::vector<Drawable> result;
  for (const Body& body : bodies) {
    const Drawable drawable = drawable_of(*body.model, body.pose_at(seconds));
    if ((drawable.centre - eye).norm() < range + drawable.radius) result.push_back(drawable);
  }
  std::ranges::stable_sort(result, {}, [&](const Drawable& one) { return (one.centre - eye).norm() + one.radius; });
  return result;
}

ShadowMap World::shadows(const Vector3& centre, int side) const {
  std::vector<Drawable> casters;
  for (const Body& body : bodies) {
    if (body.model->casts_shadow && !body.motion) casters.push_back(drawable_of(*body.model, body.world_from_model));
  }
  return {casters, lighting.to_sun, centre, shadow_texel, side};
}

Sight::Sight(const World& world, double seconds, const Vector3& eye, double range) : eye_(eye) {
  for (std::size_t i = 0; i < world.bodies.size(); ++i) {
    const Body& body = world.bodies[i];
    if (body.model->solids.empty()) continue;
    const Drawable placed = drawable_of(*body.model, body.pose_at(seconds));
    if ((placed.centre - eye).squaredNorm() > square(range + placed.radius)) continue;
    nearby_.push_back({static_cast<int>(i), body.model.get(), placed.world_from_mesh, placed.centre - eye,
                       placed.radius, placed.world_from_mesh.inverse() * eye});
  }
}

Sight Sight::in_front_of(const Nearby& target) const {
  std::vector<Nearby> kept;
  for (const Nearby& body : nearby_) {
    const double along = std::clamp(body.offset.dot(target.offset) / target.offset.squaredNorm(), 0.0, 1.0);
    const bool near_the_line =
        (body.offset - along * target.offset).squaredNorm() < square(body.radius + target.radius);
    if (near_the_line && body.index != target.index) kept.push_back(body);
  }
  return {eye_, std::move(kept)};
}

Sight::Hit Sight::cast(const Vector3& direction, double range) const {
  Hit hit{range, nullptr};
  for (const Nearby& body : nearby_) {
    const double along = body.offset.dot(direction);
    if (body.offset.squaredNorm() - square(along) > square(body.radius)) continue;
    if (along < -body.radius || along - body.radius > hit.distance) continue;
    const Vector3 inverse_direction = (body.world_from_model.linear().transpose() * direction).cwiseInverse();
    for (const Solid& solid : body.model->solids) {
      const double distance = entry_distance(solid, body.eye, inverse_direction, hit.distance);
      if (distance < hit.distance) hit = {distance, &body};
    }
  }
  return hit;
}

bool Sight::sees(const Vector3& point, double tolerance) const {
  const double distance = (point - eye_).norm();
  return cast((point - eye_) / distance, distance - tolerance).body == nullptr;
}

std::vector<bool> visible_keypoints(const Sight& others, const Sight::Nearby& object) {
  const Sight itself = others.only(object);
  const double tolerance = 0.1 * object.radius;  // The solids are that rough.
  std::vector<bool> visible;
  for (const Vector3& keypoint : object.model->keypoints) {
    const Vector3 point = object.world_from_model * keypoint;
    visible.push_back(itself.sees(point, tolerance) && others.sees(point, tolerance));
  }
  return visible;
}

}  // namespace orcvio::simulation
