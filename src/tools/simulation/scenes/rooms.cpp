#include "core/lie.h"
#include "orcvio/error.h"
#include "tools/simulation/scenes/given_path.h"
#include "tools/simulation/scenes/scene.h"
#include "tools/simulation/world/scenery.h"

namespace orcvio::simulation {
namespace {

constexpr double kWalkSeconds = 34;
constexpr double kStopBegins = 17;
constexpr double kStopSeconds = 4;  // Lost to the stop, of which all but one ramp are spent still.
constexpr double kStopRamp = 1.2;

/// Round an ellipse, looking ahead and inward, with the bob and tremor of a hand-held camera.
Pose lab_walk(double seconds) {
  const double lost = eased_progress(seconds - kStopBegins, kStopSeconds + kStopRamp, kStopRamp);
  const double phase = 2 * kPi * (seconds - lost) / kWalkSeconds;
  const auto wave = [&](int cycles, double shift) { return std::sin(cycles * phase + shift); };
  const double reach = 1 + 0.04 * wave(7, 0) + 0.005 * wave(27, 1);
  const Vector3 position(4.7 * reach * std::sin(phase), -3.4 * reach * std::cos(phase),
                         1.45 + 0.12 * wave(5, 2) + 0.015 * wave(54, 0));
  const double heading = phase + 1.05 + 0.35 * wave(4, 1) + 0.06 * wave(17, 0) + 0.008 * wave(61, 2);
  const Vector3 tilt(0.05 * wave(9, 0) + 0.012 * wave(27, 2), 0.06 * wave(6, 1) + 0.01 * wave(54, 1), 0);
  return upright(position, heading) * make_pose(exp_so3(tilt), Vector3::Zero());
}

/// A desk with a monitor, and a chair on its +x side.
void add_workplace(World& world, const Pose& place, Random& random) {
  world.place(make_desk(random), place);
  const Vector3 on_desk{-0.1, random.within(0.12), kDeskHeight};
  const Pose monitor = place * upright(on_desk, random.within(0.35));
  world.place(make_object(Kind::kMonitor, random), monitor);
  const Vector3 before_desk{random.uniform(0.75, 1), random.within(0.3), 0};
  const Pose chair = place * upright(before_desk, kPi + random.within(1.2));
  world.place(make_object(Kind::kChair, random), chair);
}

/// A wall along the y axis of `wall`, which faces +x, with what hangs on it and stands before it.
void add_wall(World& world, const Pose& wall, float length, float height, bool brick, Random& random) {
  const Material surface = brick ? Material{.colour = {0.8F, 0.48F, 0.38F}, .pattern = Pattern::kBrick, .tile = 3}
                                 : Material{.colour = {1.05F, 1.03F, 0.97F}, .pattern = Pattern::kGrain, .tile = 5};
  world.place(make_slab({-0.2F, -length / 2, 0}, {0, length / 2, height}, surface), wall);
  world.place(make_slab({0, -length / 2, 0}, {0.02F, length / 2, 0.1F}, {.colour = Colour::Constant(0.3F)}), wall);
  const int bays = static_cast<int>(length / 1.8F);
  for (int bay = 0; bay < bays; ++bay) {
    const Pose place = wall * upright({0, (bay + 0.5) * length / bays - length / 2, 0}, 0);
    if (random.chance(0.35)) {
      world.place(make_bookcase(random), place * upright({0.19, 0, 0}, 0));
      continue;
    }
    const Point corner{0.02F, static_cast<float>(random.uniform(0.4, 0.7)),
                       static_cast<float>(random.uniform(1.9, 2.3))};
    world.place(make_slab({0, -corner.y(), 1.1F}, corner, poster(random, 2.4F)), place);
    if (random.chance(0.35)) world.place(make_potted_plant(random), place * upright({0.35, 0.5, 0}, 0));
  }
}

/// Returns each wall's frame and length.
std::vector<std::pair<Pose, double>> add_room(World& world, const Solid& room, Random& random) {
  world.shadow_texel = std::max(0.012, room.diagonal().norm() / 2000);
  world.lighting = {.to_sun = Point(0.3F, -0.22F, 0.93F).normalized(),
                    .sun = {0.33F, 0.31F, 0.26F},
                    .ambient = {0.78F, 0.77F, 0.77F},
                    .zenith = Colour::Constant(0.9F),
                    .horizon = Colour::Constant(0.7F),
                    .haze = 0};
  const Point low = room.min().cast<float>();
  const Point high = room.max().cast<float>();
  world.place(make_slab(low - Point(0, 0, 0.2F), {high.x(), high.y(), low.z()}, floorboards()));
  world.place(make_slab({low.x(), low.y(), high.z()}, high + Point(0, 0, 0.2F),
                        {.colour = Colour::Constant(1.45F), .pattern = Pattern::kPaving, .tile = 7}));
  std::vector<std::pair<Pose, double>> walls;
  const Pose middle = upright({room.center().x(), room.center().y(), room.min().z()}, 0);
  for (int side = 0; side < 4; ++side) {
    const Pose wall =
        middle * upright(Vector3::Zero(), side * kPi / 2) * upright({-room.sizes()[side % 2] / 2, 0, 0}, 0);
    const double length = room.sizes()[1 - side % 2];
    add_wall(world, wall, static_cast<float>(length), high.z() - low.z(), side % 2 == 0, random);
    walls.emplace_back(wall, length);
  }
  return walls;
}

}  // namespace

Scene lab_scene(const Settings& settings) {
  Scene scene{
      .world = {},
      .route = {.pose = lab_walk, .duration = kWalkSeconds + kStopSeconds, .closed = true, .faces_forward = false},
      .frame_rate = 15,
      .camera_pitch = 15 * kDegree};
  World& world = scene.world;
  Random random = world_random(settings, Stream::kLayout);
  const auto walls = add_room(world, Solid(Vector3(-6.6, -5.2, 0), Vector3(6.6, 5.2, 3.1)), random);
  for (const double side : {-1.0, 1.0}) {
    for (const double x : {-1.42, 0.0, 1.42})
      add_workplace(world, upright({x, 0.36 * side, 0}, side * kPi / 2), random);
    const Pose stand = upright({2.85 * side, 0, 0}, side * kPi / 2 + random.within(0.3));
    world.place(make_object(Kind::kBicycle, random), stand);
  }
  for (const int side : {0, 2}) {
    const Pose stand = walls[side].first * upright({1.2, -3.3, 0}, 2.1 + random.within(0.3));
    world.place(make_object(Kind::kBicycle, random), stand);
  }
  return scene;
}

Scene hall_scene(const Settings& settings) {
  constexpr double kLargestSide = 100;
  const GivenPath path = read_given_path(settings.path);
  Solid extent;
  for (const Pose& pose : path.poses) extent.extend(pose.translation());
  if (extent.sizes().maxCoeff() > kLargestSide) {
    throw InputError(settings.path,
                     "the path spans more than 100 m, which is too much for a room; use the scene street");
  }
  Scene scene{.world = {}, .route = route_along(path), .frame_rate = 20};
  Random random = world_random(settings, Stream::kLayout);
  const Solid room(extent.min() - Vector3(3.5, 3.5, 0.8), extent.max() + Vector3(3.5, 3.5, 2));
  for (const auto& [wall, length] : add_room(scene.world, room, random)) {
    const int places = static_cast<int>((length - 4) / 2.4);
    for (int i = 0; i < places; ++i) {
      const Pose place = wall * upright({1.1, 2.4 * (i - (places - 1) / 2.0), 0}, 0);
      if (random.chance(0.7)) {
        add_workplace(scene.world, place, random);
      } else {
        scene.world.place(make_object(Kind::kBicycle, random), place * upright(Vector3::Zero(), kPi / 2));
      }
    }
  }
  return scene;
}

}  // namespace orcvio::simulation
