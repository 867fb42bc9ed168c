// How an ObjectTrack finds that another is the same object: one that has returned to view, or has had another label.

#include <algorithm>
#include <cmath>
#include <iterator>

#include "objects/model/first_guess.h"
#include "objects/tracking/motion.h"
#include "objects/tracking/object_map.h"
#include "objects/tracking/object_track.h"
#include "objects/tracking/sighting_selection.h"

namespace orcvio {
namespace {

/// How much more one object may cost than two.
constexpr double kJoinCost = 12;
/// Two tracks are two objects if more than this share of the shorter one's frames show both.
constexpr double kMostSeenTogether = 0.25;
constexpr double kJoinChiSquare = 16;
/// Limits on a box's diagonal over that of the object that it may show. Another label needs a fuller view.
constexpr double kSmallestShare = 0.2;
constexpr double kSmallestShareOfAnother = 0.45;
constexpr double kLargestShare = 1.7;
/// The share of a track's edges that the joint fit may leave as outliers, or that many more than its own fit does.
constexpr double kMostJoinOutliers = 0.3;
constexpr double kMoreJoinOutliers = 0.1;
/// A track with less than this share of the other's evidence changes that one's fit little.
constexpr double kMinorEvidence = 0.2;
constexpr int kJoinIterations = 5;

/// Whether most of the boxes are drawn around a sphere, and fill at least this share of its width.
bool point_at(std::span<const Sighting> sightings, const Vector3& centre, double radius, double least_share) {
  const auto near = [&](const Sighting& sighting) {
    const Vector3 offset = sighting.world_from_camera.inverse() * centre;
    const auto angle = [&](int side) {
      return -(sighting.edges[side].normal + sighting.edges[side + 2].normal).dot(sighting.ray);
    };
    const double share = std::hypot(angle(kLeft), angle(kTop)) * offset.norm() / (2 * radius);
    return offset.dot(sighting.ray) > 0 && offset.cross(sighting.ray).norm() < radius && share > least_share &&
           share < kLargestShare;
  };
  return 2 * std::ranges::count_if(sightings, near) > std::ssize(sightings);
}

/// In order of time, with one for each frame. Only those of `type` keep their keypoints.
std::vector<Sighting> sightings_of_both(const ObjectTrack& lead, const ObjectTrack& other, const ObjectClass& type) {
  std::vector<Sighting> all;
  for (const ObjectTrack* track : {&lead, &other}) {
    for (const Sighting& sighting : track->sightings()) {
      all.push_back(sighting);
      if (&track->type() != &type) all.back().keypoints.clear();
    }
  }
  std::ranges::stable_sort(all, {}, &Sighting::stamp);
  const auto same_frame = [](const Sighting& a, const Sighting& b) { return a.stamp == b.stamp; };
  all.erase(std::unique(all.begin(), all.end(), same_frame), all.end());
  return all;
}

}  // namespace

/// The quick tests, for the track of the two that has more evidence.
bool ObjectTrack::may_be(const ObjectTrack& other) const {
  if (!fitted() || moving() || other.moving()) return false;
  const double radius = fit_.instance.size.norm() / 2;
  const bool alike = other.type_ == type_;
  bool near = (alike ? type_->hidden > 0 : confirmed()) &&
              point_at(other.sightings_, centre(), radius, alike ? kSmallestShare : kSmallestShareOfAnother);
  if (!near && other.fitted() && alike) {
    const Matrix3 spread = (box_covariance(fit_) + box_covariance(other.fit_)).topLeftCorner<3, 3>() +
                           square(0.2 * type_->size.mean()) * Matrix3::Identity();
    const Vector3 offset = centre() - other.centre();
    near = offset.dot(spread.inverse() * offset) < kJoinChiSquare;
  }
  if (!near) return false;
  const auto shared =
      std::ranges::count_if(other.stamps_, [&](Timestamp at) { return std::ranges::binary_search(stamps_, at); });
  const double most = type_->can_move && alike ? 0 : kMostSeenTogether;
  return static_cast<double>(shared) <= most * static_cast<double>(std::min(stamps_.size(), other.stamps_.size()));
}

/// The joint cost alone would let a few boxes of something else hide among many.
bool ObjectTrack::is_explained_by(const ObjectClass& type, const Instance& instance) const {
  std::vector<Sighting> boxes = sightings_;
  for (Sighting& sighting : boxes) sighting.keypoints.clear();
  Linearisation result;
  ObjectProblem(type, boxes, instance.world_from_object.translation()).linearise(instance, result);
  return result.outlier_share < std::max(kMostJoinOutliers, fitted() ? fit_.outlier_share + kMoreJoinOutliers : 0);
}

bool ObjectTrack::absorb(const ObjectTrack& other) {
  const ObjectTrack& lead = evidence_ >= other.evidence_ ? *this : other;
  const ObjectTrack& lesser = &lead == this ? other : *this;
  if (!lead.may_be(lesser)) return false;
  ObjectTrack whole = lead;
  for (const auto& [label, evidence] : lesser.votes_) whole.vote(*label, evidence);
  whole.type_ = std::ranges::max(whole.votes_, {}, &decltype(votes_)::value_type::second).first;
  whole.sightings_ = sightings_of_both(lead, lesser, *whole.type_);
  const ObjectProblem problem = still_problem(*whole.type_, whole.sightings_, lead.centre(), lead.levels_);
  // A fit of the two is searched for only if the lesser can change much.
  const bool settled =
      whole.type_ == lead.type_ && (lesser.type_ != lead.type_ || lesser.evidence_ < kMinorEvidence * lead.evidence_ ||
                                    (lead.confirmed() && !lesser.fitted()));
  whole.fit_ = settled ? refine_object(problem, lead.fit_.instance, kJoinIterations) : search_object(problem);
  const Instance& instance = whole.fit_.instance;
  // Where edges may be hidden, each part has found its own reading of them, so each sighting may cost one more.
  const double slack = whole.type_->hidden > 0 ? static_cast<double>(lesser.sightings_.size()) : 0;
  const bool cheap = whole.fit_.cost < lead.fit_.cost + lesser.fit_.cost + kJoinCost + slack;
  const bool explained = lead.is_explained_by(*whole.type_, instance) && lesser.is_explained_by(*whole.type_, instance);
  // Two of a kind cannot stand in one place, however badly their boxes agree.
  const bool one_place = lead.type_->hidden > 0 && lesser.type_ == lead.type_ && lesser.fitted() &&
                         share_a_place(lead.object(), lesser.object());
  if (!(cheap && explained) && !one_place) return false;

  thin_out(whole.sightings_, whole.centre(), kMostSightings);
  whole.stamps_.clear();
  std::ranges::set_union(stamps_, other.stamps_, std::back_inserter(whole.stamps_));
  whole.id_ = std::min(id_, other.id_);
  whole.first_seen_ = std::min(first_seen_, other.first_seen_);
  whole.observations_ += lesser.observations_;
  if (!settled) whole.searched_at_ = whole.observations_;
  whole.prior_used = prior_used || other.prior_used;
  whole.add_appearance(lesser.appearance_);
  whole.fit(false);
  *this = std::move(whole);
  return true;
}

}  // namespace orcvio
