#include "mapping/adjustment/object_terms.h"

#include <map>
#include <utility>

#include "core/lie.h"
#include "mapping/disjoint_sets.h"
#include "mapping/mapped_object.h"
#include "objects/model/constraint.h"
#include "objects/tracking/sighting_selection.h"

namespace orcvio::mapping {
namespace {

struct TrackRows {
  PoseConstraint constraint;
  Pose world_from_object;
  double visit_sigma;  ///< How far its centre may seem to move from one visit to the next.
};

/// The tracker's own corrections of the path, which the adjustment replaces.
void remove_shifts(ObjectTrack& track) {
  std::map<Timestamp, Vector3> shifts;
  for (const Sighting& sighting : track.sightings()) shifts[sighting.stamp] = sighting.shift;
  track.shift_path([&](Timestamp stamp) -> Vector3 { return -shifts.at(stamp); });
}

/// A few keyframes that span the sightings. Those between move with them.
std::vector<StampedPose> spanning_keyframes(std::span<const Sighting> sightings,
                                            std::span<const StampedPose> keyframes) {
  constexpr int kMostKeyframes = 6;
  const int first = bracket_stamp(keyframes, sightings.front().stamp).before;
  const int reach = bracket_stamp(keyframes, sightings.back().stamp).after - first;
  const int steps = std::min(reach, kMostKeyframes - 1);
  std::vector<StampedPose> window;
  for (int i = 0; i <= steps; ++i) window.push_back(keyframes[first + i * reach / std::max(steps, 1)]);
  return window;
}

std::optional<TrackRows> track_rows(const ObjectTrack& track, std::span<const StampedPose> frames,
                                    std::span<const StampedPose> keyframes) {
  constexpr std::size_t kMostViews = 12;
  constexpr int kIterations = 8;
  constexpr double kVisitShare = 0.03;
  std::vector<Sighting> sightings;
  std::ranges::copy_if(track.sightings(), std::back_inserter(sightings), [&](const Sighting& sighting) {
    return !sighting.truncated() && find_pose(frames, sighting.stamp) != nullptr;
  });
  if (sightings.size() < 3) return std::nullopt;
  Instance start = track.still_instance();
  const Vector3 centre = start.world_from_object.translation();
  thin_out(sightings, centre, kMostViews);
  const ObjectProblem problem(track.type(), sightings, centre);
  start.velocity.setZero();
  const Instance instance = refine_object(problem, start, kIterations).instance;
  return TrackRows{make_constraint(problem, instance, spanning_keyframes(sightings, keyframes)),
                   instance.world_from_object, kVisitShare * instance.size.norm()};
}

/// The tracks' rows down the diagonal, and below them three rows that tie each later centre to the first.
PoseConstraint joined_rows(std::span<const TrackRows> tracks) {
  Eigen::Index rows = 3 * (std::ssize(tracks) - 1);
  Eigen::Index nuisances = 0;
  std::map<Timestamp, int> columns;
  for (const TrackRows& track : tracks) {
    rows += track.constraint.residual.size();
    nuisances += track.constraint.nuisance_jacobian.cols();
    for (const Timestamp stamp : track.constraint.stamps) columns[stamp] = 0;
  }
  PoseConstraint joined{{},
                        Eigen::VectorXd::Zero(rows),
                        Eigen::MatrixXd::Zero(rows, 6 * std::ssize(columns)),
                        Eigen::MatrixXd::Zero(rows, nuisances),
                        Eigen::VectorXd::Zero(rows)};
  for (auto& [stamp, column] : columns) {
    column = 6 * static_cast<int>(joined.stamps.size());
    joined.stamps.push_back(stamp);
  }
  Eigen::Index row = 0;
  Eigen::Index nuisance = 0;
  for (const auto& [own, world_from_object, sigma] : tracks) {
    if (row > 0) {
      const Pose& first = tracks.front().world_from_object;
      joined.residual.segment<3>(row) = (world_from_object.translation() - first.translation()) / sigma;
      joined.nuisance_jacobian.block<3, 3>(row, kTwistAt) = -first.linear() / sigma;
      joined.nuisance_jacobian.block<3, 3>(row, nuisance + kTwistAt) = world_from_object.linear() / sigma;
      row += 3;
    }
    const Eigen::Index count = own.residual.size();
    joined.residual.segment(row, count) = own.residual;
    joined.size_bias_jacobian.segment(row, count) = own.size_bias_jacobian;
    joined.nuisance_jacobian.block(row, nuisance, count, own.nuisance_jacobian.cols()) = own.nuisance_jacobian;
    for (int i = 0; i < std::ssize(own.stamps); ++i) {
      joined.pose_jacobian.block(row, columns[own.stamps[i]], count, 6) = own.pose_jacobian.middleCols(6 * i, 6);
    }
    row += count;
    nuisance += own.nuisance_jacobian.cols();
  }
  return joined;
}

}  // namespace

ObjectTerms::ObjectTerms(std::vector<ObjectTrack> tracks, LoopHypotheses hypotheses, bool sizes_count)
    : tracks_(std::move(tracks)) {
  constexpr std::size_t kMostVisits = 4;  // In one term, whose cost grows with their cube.
  std::erase_if(tracks_, [](const ObjectTrack& track) { return track.moving(); });
  std::map<std::int64_t, int> places;
  for (int i = 0; i < std::ssize(tracks_); ++i) {
    places[tracks_[i].object().id] = i;
    remove_shifts(tracks_[i]);
  }
  DisjointSets sets(tracks_.size());
  for (const LoopHypothesis& hypothesis : hypotheses) {
    if (!hypothesis.active || hypothesis.in_given_map) continue;
    for (const auto& [seen, known] : hypothesis.links) {
      if (places.contains(seen) && places.contains(known)) sets.join(places[seen], places[known]);
    }
  }
  std::map<int, std::vector<int>> visits;
  for (int i = 0; i < std::ssize(tracks_); ++i) visits[sets.of(i)].push_back(i);
  for (const auto& [set, all] : visits) {
    if (all.size() == 1 && !(sizes_count && tracks_[set].trusted())) continue;
    const std::size_t count = std::min(all.size(), kMostVisits);
    std::vector<int>& group = groups_.emplace_back();
    for (std::size_t i = 0; i < count; ++i)
      group.push_back(all[i * (all.size() - 1) / std::max<std::size_t>(count - 1, 1)]);
  }
}

std::vector<ObjectTerms::Term> ObjectTerms::linearise(std::span<const StampedPose> frames,
                                                      std::span<const StampedPose> keyframes) {
  std::vector<Term> terms;
  for (const std::vector<int>& group : groups_) {
    std::vector<TrackRows> visits;
    for (const int track : group) {
      tracks_[track].revise(frames);
      if (std::optional<TrackRows> rows = track_rows(tracks_[track], frames, keyframes))
        visits.push_back(std::move(*rows));
    }
    if (visits.empty()) continue;
    const PoseConstraint joined = joined_rows(visits);
    Term term{{}, eliminate_nuisance(joined)};
    for (const Timestamp stamp : joined.stamps) term.keyframes.push_back(bracket_stamp(keyframes, stamp).before);
    const ProjectedConstraint& rows = term.rows;
    if (rows.residual.size() > 0 && rows.residual.allFinite() && rows.jacobian.allFinite())
      terms.push_back(std::move(term));
  }
  return terms;
}

std::vector<Object> ObjectTerms::objects(std::span<const StampedPose> frames) {
  std::vector<Object> objects;
  for (ObjectTrack& track : tracks_) {
    track.revise(frames);
    track.settle();
    if (track.confirmed() && !track.moving()) objects.push_back(track.object());
  }
  return objects;
}

}  // namespace orcvio::mapping
