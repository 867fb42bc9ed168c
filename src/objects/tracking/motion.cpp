#include "objects/tracking/motion.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/time.h"
#include "objects/model/first_guess.h"

namespace orcvio {
namespace {

/// How much less a moving object must cost than a still one.
constexpr double kMotionEvidence = 16;
/// The least share of the camera's speed that is an object's own motion, rather than an error in the poses.
constexpr double kLeastSpeedShare = 0.2;

Vector3 camera_position(const Sighting& sighting) { return sighting.world_from_camera.translation(); }

/// The direction in which the camera travelled where it came nearest, over at least the object's length.
std::optional<double> passing_heading(std::span<const Sighting> sightings, const Vector3& centre, double length) {
  const auto distance = [&](const Sighting& s) { return (camera_position(s) - centre).head<2>().norm(); };
  const Vector3 nearest = camera_position(*std::ranges::min_element(sightings, {}, distance));
  std::optional<Vector2> shortest;
  for (const Sighting& sighting : sightings) {
    const Vector2 travel = (nearest - camera_position(sighting)).head<2>();
    if (travel.norm() >= length && (!shortest || travel.norm() < shortest->norm())) shortest = travel;
  }
  if (!shortest) return std::nullopt;
  return std::atan2(shortest->y(), shortest->x());
}

double seconds_seen(std::span<const Sighting> sightings) {
  return std::max(to_seconds(sightings.back().stamp - sightings.front().stamp), 1e-3);
}

Vector3 camera_velocity(std::span<const Sighting> sightings) {
  return (camera_position(sightings.back()) - camera_position(sightings.front())) / seconds_seen(sightings);
}

/// An object of mean size that drives from where its first box puts it to where its last does.
Instance guess_motion(const ObjectClass& type, std::span<const Sighting> sightings) {
  const auto whole = [](const Sighting& sighting) { return !sighting.truncated(); };
  auto first = std::ranges::find_if(sightings, whole);
  auto last = std::find_if(sightings.rbegin(), sightings.rend(), whole).base();
  if (last - first < 2) std::tie(first, last) = std::pair(sightings.begin(), sightings.end());
  const Vector3 end = position_from_height(type, {last - 1, 1});
  const Vector3 travel = end - position_from_height(type, {first, 1});
  Instance instance = mean_instance(type, end, std::atan2(travel.y(), travel.x()));
  instance.stamp = (last - 1)->stamp;
  instance.velocity.head<2>() = travel.head<2>() / seconds_seen({first, last});
  return instance;
}

}  // namespace

ObjectProblem still_problem(const ObjectClass& type, std::span<const Sighting> sightings, const Vector3& centre,
                            const Assumptions& levels) {
  const Assumptions assumptions{.camera_velocity = camera_velocity(sightings),
                                .path_heading = passing_heading(sightings, centre, type.size.x()),
                                .foot = levels.foot,
                                .top = levels.top};
  return {type, sightings, centre, assumptions};
}

std::optional<Fit> fit_motion(const ObjectClass& type, std::span<const Sighting> sightings, const Fit& still,
                              const std::optional<Fit>& last) {
  // Moving along the camera's path looks like another size; moving across it fits no size.
  const bool suspect = size_chi_square(type, still.instance) > kUnusualSize || still.outlier_share > 0.1;
  if (!type.can_move || !suspect || still.cost < kMotionEvidence) return std::nullopt;
  const ObjectProblem problem(type, sightings, still.instance.world_from_object.translation(), {.moving = true});
  Fit motion =
      last ? refine_object(problem, last->instance, 4) : refine_object(problem, guess_motion(type, sightings), 10);
  const double speed = motion.instance.velocity.norm();
  const bool brisk = speed > kLeastSpeedShare * camera_velocity(sightings).norm() &&
                     speed * seconds_seen(sightings) > type.size.x() / 2;
  if (!brisk || motion.cost > still.cost - kMotionEvidence) return std::nullopt;
  return motion;
}

}  // namespace orcvio
