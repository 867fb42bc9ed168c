#include "tools/simulation/scenes/traffic.h"

#include "core/lie.h"

namespace orcvio::simulation {
namespace {

constexpr double kLaneOffset = 2.3;
/// Long roads reuse their cars' meshes, which would otherwise take hundreds of megabytes.
constexpr std::size_t kCarModels = 150;

}  // namespace

Pose road_pose(const Road& road, double metres) {
  const auto length = static_cast<double>(road.size() - 1);
  metres -= length * std::floor(metres / length);
  const auto point = [&](double at) -> Vector3 {
    at = std::clamp(at, 0.0, length - 1e-6);
    const auto index = static_cast<std::size_t>(at);
    return road[index] + (at - static_cast<double>(index)) * (road[index + 1] - road[index]);
  };
  const Vector3 ahead = point(metres + 1.5) - point(metres - 1.5);
  Pose pose = upright(point(metres), std::atan2(ahead.y(), ahead.x()));
  pose.linear() = pose.linear() * exp_so3(Vector3(0, -std::atan2(ahead.z(), ahead.head<2>().norm()), 0));
  return pose;
}

void park_cars(World& world, const std::vector<Pose>& places, const Settings& settings) {
  std::vector<SharedModel> models;
  for (std::size_t i = 0; i < places.size(); ++i) {
    Random random = world_random(settings, Stream::kModel, i);
    if (models.size() < (settings.identical_cars ? 1 : kCarModels)) models.push_back(make_object(Kind::kCar, random));
    SharedModel car = i < models.size() ? models[i] : random.pick(models);
    if (Random other(settings.seed, Stream::kReplacement, i); other.chance(settings.replaced_cars)) {
      random = other;
      car = make_object(Kind::kCar, random);
    }
    const Vector3 shift{random.within(0.6), random.within(0.2), 0};
    const double heading = random.within(0.06);
    const Pose untidiness = upright(shift, heading + (random.chance(0.15) ? kPi : 0));
    world.place(car, settings.identical_cars ? places[i] : places[i] * untidiness);
  }
}

void add_traffic(World& world, const Road& road, const Settings& settings) {
  const auto shared_road = std::make_shared<const Road>(road);
  for (int i = 0; i < settings.moving_cars; ++i) {
    Random random = world_random(settings, Stream::kTraffic, i);
    const SharedModel car = make_object(Kind::kCar, random);
    const bool oncoming = i % 2 == 0;
    const double speed = oncoming ? -6 : 5;  // One speed to a lane, so that cars never meet.
    const double start = static_cast<double>(road.size()) * (i + random.uniform(0.2, 0.8)) / settings.moving_cars;
    const Pose in_lane = upright({0, oncoming ? kLaneOffset : -kLaneOffset, car->size.z() / 2}, oncoming ? kPi : 0);
    const auto motion = [=](double seconds) { return road_pose(*shared_road, start + speed * seconds) * in_lane; };
    world.bodies.push_back({car, motion(0), motion});
  }
}

}  // namespace orcvio::simulation
