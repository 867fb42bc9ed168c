#include "tools/simulation/crops.h"

#include "tools/simulation/world/scenery.h"
#include "tools/simulation/world/world.h"

namespace orcvio::simulation {
namespace {

Lighting any_lighting(Random& random) {
  Lighting lighting;
  lighting.to_sun = Vector3{random.normal(), random.normal(), random.uniform(0.5, 2)}.normalized().cast<float>();
  lighting.sun = any_colour(random, 0.3, 0, 0.7);
  lighting.ambient = any_colour(random, 0.2, 0.4, 0.9);
  if (random.chance(0.4)) lighting.zenith = lighting.horizon = any_colour(random, 0.15, 0.5, 1);
  return lighting;
}

Material any_surface(Random& random) {
  if (random.chance(0.4)) return random.pick(std::array{asphalt(), asphalt(), paving(), lawn(), floorboards()});
  return {.colour = any_colour(random, 0.5, 0.3, 1),
          .pattern = random.pick(std::array{Pattern::kPlain, Pattern::kGrain, Pattern::kGrain, Pattern::kAsphalt,
                                            Pattern::kPaving, Pattern::kBrick, Pattern::kWood, Pattern::kPoster}),
          .tile = static_cast<float>(random.uniform(2, 8))};
}

/// A backdrop whose front is the plane y = 0 of `front`, facing -y.
void add_backdrop(World& world, const Pose& front, Random& random) {
  if (random.chance(0.5)) {
    world.place(make_building(30, 9, random), front * Eigen::Translation3d(random.uniform(-20, -10), 0, 0));
  } else {
    world.place(make_slab({-30, 0, -1}, {30, 0.2F, 12}, any_surface(random)), front);
  }
}

SharedModel any_neighbour(Kind kind, Random& random) {
  const bool indoors = kind == Kind::kChair || kind == Kind::kMonitor;
  if (kind != Kind::kDoor && random.chance(0.4)) return make_object(kind, random);
  switch (random.below(4)) {
    case 0:
      return indoors ? make_bookcase(random) : make_tree(random);
    case 1:
      return indoors ? make_desk(random) : make_street_lamp();
    case 2:
      return make_potted_plant(random);
    default:
      return make_object(indoors ? Kind::kChair : random.pick(std::array{Kind::kBarrier, Kind::kBicycle}), random);
  }
}

/// The object stands at the origin and comes first; `azimuth` points from it to the camera.
World crop_world(Kind kind, double azimuth, Random& random) {
  World world;
  world.lighting = any_lighting(random);
  world.place(make_object(kind, random));
  const Vector3 size = world.bodies[0].model->size;
  world.shadow_texel = size.norm() / 100;
  const double floor = kind == Kind::kMonitor ? -kDeskHeight : 0;
  if (kind == Kind::kMonitor)
    world.place(make_desk(random), upright({random.uniform(0, 0.2), random.within(0.1), floor}, 0));
  world.place(make_slab({-150, -150, -1}, {150, 150, 0}, any_surface(random)),
              upright({0, 0, floor}, random.within(kPi)));

  const Vector3 to_camera(std::cos(azimuth), std::sin(azimuth), 0);
  if (kind == Kind::kDoor) {
    add_backdrop(world, upright({random.uniform(-0.1, -0.02), 0, 0}, kPi / 2), random);
  } else if (random.chance(0.8)) {
    const Vector3 behind = Vector3(0, 0, floor) - size.norm() * random.uniform(1, 5) * to_camera;
    add_backdrop(world, upright(behind, azimuth + kPi / 2 + random.within(0.7)), random);
  }
  for (int count = random.below(5); count > 0; --count) {
    const SharedModel neighbour = any_neighbour(kind, random);
    const double bearing = random.within(kPi);
    const Vector3 direction(std::cos(bearing), std::sin(bearing), 0);
    // Tall neighbours stay out of the line of sight; low ones may hide a part of the object.
    if (direction.dot(to_camera) > (neighbour->bounds.sizes().z() > 1.2 * size.z() - floor ? 0.3 : 0.93)) continue;
    const double clearance = (size + neighbour->bounds.sizes()).dot(direction.cwiseAbs()) / 2;
    world.place(neighbour,
                upright(clearance * random.uniform(1, 1.6) * direction + Vector3(0, 0, floor), random.within(0.3)));
  }
  return world;
}

/// A camera that sees the whole object, though seldom in the middle of its image.
Pose crop_camera(const Body& object, double azimuth, Random& random) {
  const double elevation = -4 * kDegree + 44 * kDegree * std::pow(random.uniform(), 1.7);
  const double distance = object.model->size.norm() * std::exp(random.uniform(0.15, 2.2));
  const Vector3 centre = object.world_from_model.translation();
  Vector3 eye = centre + distance * Vector3(std::cos(azimuth), std::sin(azimuth), std::tan(elevation)).normalized();
  eye.z() = std::max(eye.z(), 0.15);
  const Vector3 aim = (centre - eye).normalized();
  const double pan = random.within(0.55);
  const Vector3 forward =
      (upright(Vector3::Zero(), pan) * Vector3(aim.x(), aim.y(), aim.z() * random.uniform(0.3, 1.1))).normalized();
  const Vector3 right = forward.cross(Vector3::UnitZ() + 0.04 * random.normal3()).normalized();
  Pose world_from_camera = Pose::Identity();
  world_from_camera.linear() << right, forward.cross(right), forward;
  world_from_camera.translation() = eye;
  return world_from_camera;
}

}  // namespace

Crop make_crop(std::uint64_t seed, int number) {
  Random random(seed, Stream::kCrop, number);
  const auto kind = static_cast<Kind>(number % kKinds);
  const double azimuth = random.within(kind == Kind::kDoor ? 78 * kDegree : kPi);
  const World world = crop_world(kind, azimuth, random);
  const Body& object = world.bodies[0];
  PinholeView view{.world_from_camera = crop_camera(object, azimuth, random), .width = kCropSide, .height = kCropSide};
  const Pose camera_from_object = view.world_from_camera.inverse() * object.world_from_model;

  Eigen::AlignedBox2d extent;
  for (const Vector3& corner : object.model->outline) extent.extend((camera_from_object * corner).hnormalized());
  const double focal_length = kCropSide / (1.25 * extent.sizes().maxCoeff());
  view.focal_length.setConstant(focal_length);
  view.principal_point = Vector2::Constant((kCropSide - 1) / 2.0) - focal_length * extent.center();
  const Vector2 low = focal_length * extent.min() + view.principal_point;
  const Vector2 high = focal_length * extent.max() + view.principal_point;

  constexpr double kRange = 200;
  const Vector3 eye = view.world_from_camera.translation();
  const Sight sight(world, 0, eye, kRange);
  const Sight::Nearby& seen = sight.nearby()[0];
  return {
      .object = object.model,
      .pixels = render_view(world.drawables(0, eye, kRange), world.lighting, world.shadows(Vector3::Zero(), 320), view),
      .box = {low.x(), low.y(), high.x(), high.y()},
      .projection = view.intrinsics() * camera_from_object.matrix().topRows<3>(),
      .visible = visible_keypoints(sight.in_front_of(seen), seen)};
}

}  // namespace orcvio::simulation
