#include "mapping/keyframes/revisit_finder.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/time.h"
#include "mapping/keyframes/keyframe_recorder.h"
#include "mapping/keyframes/track_points.h"

namespace orcvio::mapping {
namespace {

/// The share of a keyframe's observations whose points are still tracked in another.
double tracked_share(const Keyframe& keyframe, const Keyframe& other) {
  const auto tracked = [&](const Observation& observation) { return !other.views_of(observation.point).empty(); };
  return static_cast<double>(std::ranges::count_if(keyframe.observations, tracked)) /
         std::max<double>(1, std::ssize(keyframe.observations));
}

/// The observations of a camera whose points no camera before it sees.
std::vector<int> own_observations(const Keyframe& keyframe, int camera) {
  std::vector<int> own;
  for (int i = 0; i < std::ssize(keyframe.observations); ++i) {
    const Observation& observation = keyframe.observations[i];
    const bool first = i == 0 || keyframe.observations[i - 1].point != observation.point;
    if (first && observation.camera == camera) own.push_back(i);
  }
  return own;
}

PlaceLink link_of(const PlaceMatch& match, const Keyframe& seen, const Keyframe& known) {
  constexpr double kLeastDepthShare = 0.005;  // What the errors of the points add.
  constexpr double kEvidenceOfAPoint = 0.1;
  const Matrix3 turn = match.map_from_rig.linear() * seen.state.world_from_rig.linear().transpose();
  return {
      .seen = seen.stamp,
      .known = known.stamp,
      .seen_position = seen.state.world_from_rig.translation(),
      .known_position = match.map_from_rig.translation(),
      .turn = std::atan2(turn(1, 0) - turn(0, 1), turn(0, 0) + turn(1, 1)),
      .sigma = std::hypot(std::sqrt(match.covariance.topLeftCorner<3, 3>().trace()), kLeastDepthShare * match.depth),
      .depth = match.depth,
      .evidence = kEvidenceOfAPoint * static_cast<double>(match.found.size())};
}

}  // namespace

/// The likest keyframes, and the likest among those nearby. Where all looks alike, only the latter hold the right one.
std::vector<int> RevisitFinder::choose_candidates(const RecordedRun& run, const PlaceQuery& query,
                                                  const Correction& correction) const {
  constexpr int kLikest = 3;
  constexpr std::size_t kConsidered = 20;
  constexpr double kMostTracked = 0.3;
  const auto position_of = [&](const Keyframe& keyframe) -> Vector3 {
    const Vector3 position = keyframe.state.world_from_rig.translation();
    return correction.at(keyframe.stamp, position) * position;
  };
  const Keyframe& newest = run.map.keyframes.back();
  std::vector<int> candidates;
  for (const KeyframeIndex::Candidate& candidate : index_.candidates(query)) {
    if (tracked_share(run.map.keyframes[candidate.keyframe], newest) < kMostTracked)
      candidates.push_back(candidate.keyframe);
    if (candidates.size() == kConsidered) break;
  }
  if (std::ssize(candidates) <= kLikest) return candidates;
  const Vector3 here = position_of(newest);
  const auto distance = [&](int keyframe) { return (position_of(run.map.keyframes[keyframe]) - here).norm(); };
  std::iter_swap(candidates.begin() + kLikest,
                 std::ranges::min_element(candidates.begin() + kLikest, candidates.end(), {}, distance));
  candidates.resize(kLikest + 1);
  return candidates;
}

void RevisitFinder::place_points(MapData& map, int keyframe) {
  if (places_[keyframe].points_final) return;
  const CameraRig rig = camera_rig(map.calibration);
  const Keyframe& known = map.keyframes[keyframe];
  const auto state_of = [&](int other) -> const KeyframeState& { return map.keyframes[other].state; };
  for (const Look& look : known.looks) {
    const int point = known.observations[look.observation].point;
    place(triangulate_track(rig, track_through(map, keyframe, point), state_of), map.points[point]);
  }
  places_[keyframe].points_final =
      to_seconds(map.keyframes.back().stamp - known.stamp) > KeyframeRecorder::kRevisedSeconds;
}

int RevisitFinder::search(RecordedRun& run, const PlaceQuery& query, int camera, LoopCloser& closer) {
  const int newest = static_cast<int>(run.map.keyframes.size()) - 1;
  const Keyframe& seen = run.map.keyframes[newest];
  std::vector<std::pair<Revisit, PlaceLink>> matches;
  double& lookalike_distance = places_[newest].lookalike_distance;
  for (const int source : choose_candidates(run, query, closer.correction())) {
    place_points(run.map, source);
    std::optional<PlaceMatch> match = match_place(run.map, source, query);
    if (!match) continue;
    const Keyframe& known = run.map.keyframes[source];
    const PlaceLink link = link_of(*match, seen, known);
    if (closer.odometry_allows(link)) {
      const Pose source_from_rig = known.state.world_from_rig.inverse() * match->map_from_rig;
      matches.push_back({{newest, camera, source, source_from_rig, match->depth, std::move(match->found)}, link});
      continue;
    }
    const double distance = (link.known_position - link.seen_position).norm();
    lookalike_distance = std::min(lookalike_distance, distance);
    places_[source].lookalike_distance = std::min(places_[source].lookalike_distance, distance);
  }
  std::set<int> points;
  for (auto& [revisit, link] : matches) {
    link.lookalike_distance = std::min(lookalike_distance, places_[revisit.source].lookalike_distance);
    if (!closer.add_link(link)) continue;
    const std::vector<Observation>& observations = run.map.keyframes[revisit.source].observations;
    std::erase_if(revisit.found, [&](const FoundAgain& found) {
      const int point = observations[found.observation].point;
      return !seen.views_of(point).empty() || !points.insert(point).second;
    });
    run.revisits.push_back(std::move(revisit));
  }
  return static_cast<int>(points.size());
}

void RevisitFinder::add(RecordedRun& run, std::span<const Image> images, LoopCloser* closer) {
  constexpr std::size_t kLeastOwn = 20;
  constexpr double kKnownShare = 0.6;  // Of its own number of points, found again from earlier keyframes.
  constexpr double kSameViewShare = 0.7;
  const int newest = static_cast<int>(run.map.keyframes.size()) - 1;
  places_.resize(newest + 1);
  places_[newest] = {};  // Culling may have freed its number.
  if (run.passages[newest].before_start) return;
  Keyframe& keyframe = run.map.keyframes[newest];
  const CameraRig rig = camera_rig(run.map.calibration);
  std::vector<Look> looks;
  int found = 0;
  for (int camera = 0; camera < std::ssize(images); ++camera) {
    const std::vector<int> own = own_observations(keyframe, camera);
    if (images[camera].empty() || own.size() < kLeastOwn) continue;
    const PlaceQuery query(rig[camera], keyframe.state, images[camera], run.map.calibration.camera(camera).mask);
    if (closer != nullptr) found += search(run, query, camera, *closer);
    for (const int observation : own) {
      const std::optional<Look> look = query.look_at(keyframe.observations[observation].pixel);
      if (look) looks.emplace_back(*look).observation = observation;
    }
  }
  run.passages[newest].redundant = found > kKnownShare * static_cast<double>(looks.size());
  if (looks.empty() || run.passages[newest].redundant) return;
  if (last_with_looks_ >= 0 && tracked_share(keyframe, run.map.keyframes[last_with_looks_]) > kSameViewShare) return;
  last_with_looks_ = newest;
  keyframe.looks.assign(looks.begin(), looks.end());
  index_.add(newest, keyframe.looks);
}

}  // namespace orcvio::mapping
