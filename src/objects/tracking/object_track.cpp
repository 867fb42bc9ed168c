#include "objects/tracking/object_track.h"

#include <cassert>

#include <algorithm>
#include <cmath>

#include "core/lie.h"
#include "core/time.h"
#include "objects/model/first_guess.h"
#include "objects/tracking/motion.h"
#include "objects/tracking/sighting_selection.h"

namespace orcvio {
namespace {

constexpr int kFirstFitAt = 3;
constexpr int kWarmIterations = 3;
/// A fit waits for this long, and then for a changed view or the longer time.
constexpr double kRefitSeconds = 0.19;
constexpr double kRefitView = 0.05;
constexpr double kStaleSeconds = 0.6;
/// The sum of the squared scores that confirms an object.
constexpr double kLeastEvidence = 2.5;
constexpr double kMostOutliers = 0.35;
/// An object whose place is less certain than this share of its longest side is not yet on the map.
constexpr double kVaguestPlace = 0.4;
/// How much more one object may cost than two.
constexpr double kJoinCost = 12;
/// How far, as a share of each side, the centre of a true box lies from that of the outline that imitates it.
constexpr double kCentreSpread = 0.03;

}  // namespace

void ObjectTrack::add(Sighting sighting, double score) {
  assert(sightings_.empty() || last_seen() < sighting.stamp);
  if (observations_++ == 0) first_seen_ = sighting.stamp;
  evidence_ += square(std::clamp(score, 0.0, 1.0));
  if (fitted()) view_since_fit_ += view_change(sightings_.back(), sighting, centre());
  sightings_.push_back(std::move(sighting));
  drop_distant(sightings_, *type_);
  thin_out(sightings_, centre(), kMostSightings);
  if (observations_ < kFirstFitAt) return;
  const bool search = observations_ >= 2 * searched_at_;
  const double wait = view_since_fit_ >= kRefitView || !confirmed() ? kRefitSeconds : kStaleSeconds;
  if (search || to_seconds(last_seen() - fitted_at_) >= wait) fit(search);
}

void ObjectTrack::add_appearance(std::span<const float> description) {
  if (description.empty()) return;
  appearance_.resize(description.size());
  const float share = 1.0F / static_cast<float>(++appearances_);
  for (std::size_t i = 0; i < description.size(); ++i) appearance_[i] += share * (description[i] - appearance_[i]);
}

void ObjectTrack::settle() {
  if (fitted()) fit(true);
}

void ObjectTrack::fit(bool search) {
  const ObjectProblem problem =
      still_problem(*type_, sightings_, fitted() ? centre() : position_from_height(*type_, sightings_));
  if (fitted()) fit_ = refine_object(problem, fit_.instance, (search ? 3 : 1) * kWarmIterations);
  if (search) {
    Fit fresh = search_object(problem);
    if (!fitted() || fresh.cost < fit_.cost) fit_ = std::move(fresh);
    searched_at_ = observations_;
  }
  fitted_at_ = last_seen();
  view_since_fit_ = 0;
  motion_ = fit_motion(*type_, sightings_, fit_);
}

bool ObjectTrack::absorb(const ObjectTrack& earlier) {
  if (earlier.type_ != type_ || !fitted() || !earlier.fitted() || moving() || earlier.moving()) return false;
  if (earlier.last_seen() >= first_seen_) return false;
  const Matrix3 spread = (box_covariance(fit_) + box_covariance(earlier.fit_)).topLeftCorner<3, 3>() +
                         square(0.2 * type_->size.mean()) * Matrix3::Identity();
  const Vector3 offset = centre() - earlier.centre();
  if (offset.dot(spread.inverse() * offset) > 16) return false;

  std::vector<Sighting> all = earlier.sightings_;
  all.insert(all.end(), sightings_.begin(), sightings_.end());
  Fit joint = search_object(still_problem(*type_, all, centre()));
  if (joint.cost > fit_.cost + earlier.fit_.cost + kJoinCost) return false;
  fit_ = std::move(joint);
  sightings_ = std::move(all);
  thin_out(sightings_, centre(), kMostSightings);
  id_ = earlier.id_;
  first_seen_ = earlier.first_seen_;
  searched_at_ = observations_ += earlier.observations_;
  evidence_ += earlier.evidence_;
  prior_used = prior_used || earlier.prior_used;
  add_appearance(earlier.appearance_);
  return true;
}

void ObjectTrack::move_fits(const Pose& change) {
  fit_.instance.world_from_object = change * fit_.instance.world_from_object;
  if (motion_) motion_->instance.world_from_object = change * motion_->instance.world_from_object;
}

void ObjectTrack::revise(std::span<const StampedPose> poses) {
  const Pose last_before = sightings_.back().world_from_camera;
  for (Sighting& sighting : sightings_) {
    const Pose* camera = find_pose(poses, sighting.stamp);
    if (camera != nullptr) sighting.world_from_camera = Eigen::Translation3d(sighting.shift) * *camera;
  }
  move_fits(change_between(last_before, sightings_.back().world_from_camera));
}

void ObjectTrack::shift_path(const std::function<Vector3(Timestamp)>& change) {
  for (Sighting& sighting : sightings_) {
    const Vector3 step = change(sighting.stamp);
    sighting.shift += step;
    sighting.world_from_camera.translation() += step;
  }
  move_fits(Pose(Eigen::Translation3d(change(last_seen()))));
}

StillObject ObjectTrack::still_object() const { return {still_problem(*type_, sightings_, centre()), &fit_.instance}; }

bool ObjectTrack::confirmed() const {
  if (!fitted() || evidence_ < kLeastEvidence) return false;
  if (motion_) return motion_->outlier_share < kMostOutliers;
  const double doubt = fit_.covariance.block<3, 3>(kTwistAt, kTwistAt).trace();
  return fit_.outlier_share < kMostOutliers && size_chi_square(*type_, fit_.instance) < 4 * kUnusualSize &&
         doubt < square(kVaguestPlace * type_->size.maxCoeff());
}

bool ObjectTrack::trusted() const {
  return confirmed() && !moving() && fit_.outlier_share < 0.15 &&
         size_chi_square(*type_, fit_.instance) < 2 * kUnusualSize;
}

std::optional<Vector3> ObjectTrack::position(Timestamp stamp) const {
  if (!fitted()) return std::nullopt;
  return motion_ ? pose_at(motion_->instance, stamp).translation() : centre();
}

ObjectTrack::Spread ObjectTrack::shift_spread() const {
  Spread spread;
  if (moving()) return {sightings_.back().shift};
  double total = 0;
  for (std::size_t i = 1; i < sightings_.size(); ++i) {
    const double range = (centre() - sightings_[i].world_from_camera.translation()).norm() + type_->size.norm();
    const double share = to_seconds(sightings_[i].stamp - sightings_[i - 1].stamp) / range;
    total += share;
    const Vector3 shift = (sightings_[i].shift + sightings_[i - 1].shift) / 2;
    spread.mean += share * shift;
    spread.covariance += share * shift * shift.transpose();
  }
  spread.mean /= total;
  spread.covariance /= total;
  spread.covariance -= spread.mean * spread.mean.transpose();
  return spread;
}

Object ObjectTrack::object() const {
  assert(fitted());
  const Fit& best = motion_ ? *motion_ : fit_;
  Object object;
  object.id = id_;
  object.class_name = type_->name;
  object.size = best.instance.size;
  // Each of the given poses would have it in a slightly different place; it goes in the middle of those.
  const Spread shift = shift_spread();
  object.world_from_object = pose_at(best.instance, moving() ? last_seen() : best.instance.stamp);
  object.world_from_object.translation() -= shift.mean;
  const Matrix3 centre_error = object.world_from_object.linear() * (kCentreSpread * object.size).asDiagonal();
  object.covariance = box_covariance(best);
  object.covariance.topLeftCorner<3, 3>() += shift.covariance + centre_error * centre_error.transpose();
  for (int i = 0; i < std::ssize(type_->keypoints); ++i) {
    object.keypoints.push_back(object.world_from_object * keypoint_of(*type_, best.instance, i));
  }
  object.confidence = (1 - std::exp(-evidence_ / (2 * kLeastEvidence))) * (1 - best.outlier_share);
  object.observations = observations_;
  object.first_seen = first_seen_;
  object.last_seen = last_seen();
  object.moving = moving();
  object.appearance = appearance_;
  return object;
}

}  // namespace orcvio
