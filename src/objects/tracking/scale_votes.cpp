#include "objects/tracking/scale_votes.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/statistics.h"
#include "objects/model/constraint.h"
#include "objects/model/first_guess.h"
#include "objects/model/fit.h"
#include "objects/tracking/association.h"
#include "objects/tracking/sighting_selection.h"

namespace orcvio {
namespace {

constexpr double kWeakestVoteSigma = 0.3;
constexpr double kMostVoteOutliers = 0.15;
constexpr double kLeastVoteParallax = 0.05;
constexpr std::size_t kMostVoteViews = 12;
/// The step in the logarithm of the scale after which no other is taken.
constexpr double kSettledVote = 0.01;

struct FollowedObject {
  int type = 0;
  std::vector<Sighting> sightings;
};

std::vector<FollowedObject> follow_objects(const Lens& lens, std::span<const ObjectClass> classes,
                                           std::span<const DetectedView> views, double factor) {
  Associator associator(lens, classes);
  std::map<std::int64_t, FollowedObject> tracks;
  for (DetectedView view : views) {
    view.world_from_camera.translation() *= factor;
    view.shutter.motion.velocity *= factor;
    for (Match& match : associator.match(view, [](std::int64_t) { return std::nullopt; })) {
      if (!classes[match.type].gives_scale) continue;
      tracks[match.track].type = match.type;
      tracks[match.track].sightings.push_back(std::move(match.sighting));
    }
  }
  std::vector<FollowedObject> objects;
  for (auto& [id, object] : tracks) {
    if (object.sightings.size() >= 3) objects.push_back(std::move(object));
  }
  return objects;
}

/// Each box's height gives the object's offset from the camera in metres, which changes as fast as the camera moves.
std::optional<double> rough_factor(const ObjectClass& type, std::span<const Sighting> sightings,
                                   std::span<const StampedPose> path) {
  std::vector<std::pair<Vector3, Vector3>> places;  // The camera's position, and the offset.
  for (const Sighting& sighting : sightings) {
    if (sighting.truncated()) continue;
    places.emplace_back(path[bracket_stamp(path, sighting.stamp).before].pose.translation(),
                        range_from_box(type, sighting) * sighting.world_ray());
  }
  std::vector<double> factors;
  const std::size_t half = places.size() / 2;
  for (std::size_t i = 0; half > 1 && i + half < places.size(); ++i) {
    const Vector3 travel = places[i + half].first - places[i].first;
    const Vector3 approach = places[i].second - places[i + half].second;
    const bool clear = approach.dot(travel) > 0.05 * places[i].second.norm() * travel.norm();
    if (clear) factors.push_back(approach.dot(travel) / travel.squaredNorm());
  }
  if (factors.empty() || factors.size() < half / 2) return std::nullopt;
  return median(factors);
}

/// Whether the camera is heading straight for it. A vehicle there is driving along ahead, or the two would collide.
bool in_own_lane(const Instance& instance, std::span<const Sighting> sightings) {
  const Vector2 last = sightings.back().world_from_camera.translation().head<2>();
  const Vector2 ahead = (last - sightings[sightings.size() / 2].world_from_camera.translation().head<2>()).normalized();
  const Vector2 offset = instance.world_from_object.translation().head<2>() - last;
  return offset.dot(ahead) > 0 && (offset - offset.dot(ahead) * ahead).norm() < instance.size.y();
}

/// The scale at which one object looks most like its class, by Gauss-Newton from the scale of its sightings.
std::optional<ScaleVote> scale_vote(const ObjectClass& type, std::vector<Sighting> sightings) {
  const Vector3 centre = position_from_height(type, sightings);
  if (view_change(sightings.front(), sightings.back(), centre) < kLeastVoteParallax) return std::nullopt;
  thin_out(sightings, centre, kMostVoteViews);
  Fit fit = search_object(ObjectProblem(type, sightings, centre));
  ScaleEvidence vote;
  for (int iteration = 0; iteration < 4; ++iteration) {
    const ObjectProblem problem(type, sightings, fit.instance.world_from_object.translation());
    fit = refine_object(problem, fit.instance, 5);
    std::vector<StampedPose> path;
    path.reserve(sightings.size());
    for (const Sighting& sighting : sightings) path.push_back({sighting.stamp, sighting.world_from_camera});
    const ScaleEvidence step = scale_evidence(make_constraint(problem, fit.instance, path), path);
    if (step.information < 1 / square(kWeakestVoteSigma)) return std::nullopt;
    const double factor = std::exp(std::clamp(step.log_factor, -0.5, 0.5));
    for (Sighting& sighting : sightings) sighting.scale_path(factor);
    fit.instance.world_from_object.translation() *= factor;
    fit.instance.size *= factor;
    vote = {vote.log_factor + std::log(factor), step.information};
    if (std::abs(step.log_factor) < kSettledVote) break;
  }
  if (fit.outlier_share > kMostVoteOutliers || fit.hidden_share > kMostHiddenForScale ||
      (type.can_move && in_own_lane(fit.instance, sightings)))
    return std::nullopt;
  return ScaleVote{vote, sightings.front().stamp, sightings.back().stamp};
}

}  // namespace

std::vector<ScaleVote> scale_votes(const Lens& lens, std::span<const ObjectClass> classes,
                                   std::span<const DetectedView> views) {
  std::vector<StampedPose> path;
  for (const DetectedView& view : views) path.push_back({view.stamp, view.world_from_camera});
  // Without a scale, boxes can be followed through the camera's turning only; that is enough for a first guess.
  std::vector<double> guesses;
  for (const FollowedObject& object : follow_objects(lens, classes, views, 0)) {
    if (const auto factor = rough_factor(classes[object.type], object.sightings, path)) guesses.push_back(*factor);
  }
  if (guesses.empty()) return {};
  const double guess = median(guesses);

  std::vector<ScaleVote> votes;
  for (FollowedObject& object : follow_objects(lens, classes, views, guess)) {
    if (auto vote = scale_vote(classes[object.type], std::move(object.sightings))) {
      vote->log_factor += std::log(guess);
      votes.push_back(*vote);
    }
  }
  return votes;
}

}  // namespace orcvio
