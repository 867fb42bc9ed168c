#include "objects/tracking/surroundings.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace orcvio {
namespace {

/// How far a floor is taken to be level, and by how much a foot may seem to miss what it stands on. In metres.
constexpr double kFloorReach = 6;
constexpr double kFloorSigma = 0.04;
constexpr double kSurfaceSigma = 0.02;
/// A level that is off by more than this, and three sigmas, is another one: a step, a shelf, or the next storey.
constexpr double kOtherFloor = 0.5;
constexpr double kOtherSurface = 0.15;

/// Whether a ray enters the neighbour's box within `range`, by the slab test.
bool is_hit(const Neighbour& neighbour, const Vector3& eye, const Vector3& direction, double range) {
  const Pose object_from_world = neighbour.world_from_object.inverse();
  const Eigen::Array3d start = object_from_world * eye;
  const Eigen::Array3d step = object_from_world.linear() * direction;
  const Eigen::Array3d first = (-neighbour.size.array() / 2 - start) / step;
  const Eigen::Array3d second = (neighbour.size.array() / 2 - start) / step;
  const double entry = first.min(second).maxCoeff();
  return entry > 0 && entry < range && entry < first.max(second).minCoeff();
}

bool is_over(const Neighbour& thing, const Neighbour& surface) {
  const Vector3 place = surface.world_from_object.inverse() * thing.world_from_object.translation();
  return thing.type->stands_on == Footing::kSurface && surface.type->is_surface &&
         (place.cwiseAbs() - surface.size / 2).head<2>().maxCoeff() < 0;
}

/// Levels that one foot or top may lie at.
class LevelVotes {
 public:
  LevelVotes(const Level& own, double other_level, double sigma)
      : own_(own), other_level_(other_level), sigma_(sigma) {}

  void offer(const Level& level) {
    if (std::abs(level.height - own_.height) > other_level_ + 3 * std::hypot(level.sigma, own_.sigma)) return;
    votes_.push_back({level.height, std::hypot(level.sigma, sigma_)});
  }

  /// Their weighted median. They lean on each other, so it is no surer than the best of them.
  [[nodiscard]] std::optional<Level> level() {
    std::ranges::sort(votes_, {}, &Level::height);
    double half = 0;
    for (const Level& vote : votes_) half += 0.5 / square(vote.sigma);
    for (const Level& vote : votes_) {
      half -= 1 / square(vote.sigma);
      if (half <= 0) return Level{vote.height, std::ranges::min(votes_, {}, &Level::sigma).sigma};
    }
    return std::nullopt;
  }

 private:
  Level own_;
  double other_level_;
  double sigma_;
  std::vector<Level> votes_;
};

}  // namespace

void mark_edges_behind(std::span<const Neighbour> neighbours, const ObjectClass& type, double range,
                       Sighting& sighting) {
  const Vector3 eye = sighting.world_from_camera.translation();
  const double before = range - type.size.head<2>().norm() / 4;
  for (const Neighbour& neighbour : neighbours) {
    // One at the same range may be this very object, and a small thing hides little of a large one's edge.
    const bool nearer = (neighbour.world_from_object.translation() - eye).norm() < before;
    const bool beneath = neighbour.type->is_surface && type.stands_on != Footing::kFloor;
    if (!nearer || beneath || neighbour.size.norm() < type.size.norm() / 2) continue;
    for (int side = 0; side < 4; ++side) {
      const Vector3 direction = sighting.world_from_camera.linear() * sighting.ray_on(side);
      if (is_hit(neighbour, eye, direction, before)) sighting.edges[side].hide();
    }
  }
}

Assumptions levels_among(std::span<const Neighbour> neighbours, const Neighbour& own) {
  const bool on_floor = own.type->stands_on == Footing::kFloor;
  LevelVotes foot(own.foot, on_floor ? kOtherFloor : kOtherSurface, on_floor ? kFloorSigma : kSurfaceSigma);
  LevelVotes top(own.top, kOtherSurface, kSurfaceSigma);
  for (const Neighbour& other : neighbours) {
    if (other.id == own.id) continue;
    const double distance = (other.world_from_object.translation() - own.world_from_object.translation()).norm();
    if (on_floor && other.type->stands_on == Footing::kFloor && distance < kFloorReach) foot.offer(other.foot);
    if (is_over(own, other)) foot.offer(other.top);
    if (is_over(other, own)) top.offer(other.foot);
  }
  return {.foot = foot.level(), .top = top.level()};
}

}  // namespace orcvio
