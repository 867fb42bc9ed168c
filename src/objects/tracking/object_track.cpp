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
/// The first fit waits for this much evidence, and a search for the sightings to grow by this factor.
constexpr double kFirstFitEvidence = 1;
constexpr int kSearchGrowth = 3;
/// Another fit waits for this long, and then for a changed view or one of the longer times.
constexpr double kRefitSeconds = 0.19;
constexpr double kRefitView = 0.1;
constexpr double kStaleSeconds = 0.95;
constexpr double kUnconfirmedStaleSeconds = 0.5;
/// The evidence that confirms an object, and the share of outliers that does not. A class that is often hidden gets
/// lower scores and looser boxes. With ample evidence an object is there, and its outliers are rather the poses' fault.
constexpr double kLeastEvidence = 2.5;
constexpr double kLeastHiddenEvidence = 2;
constexpr double kAmpleEvidence = 25;
constexpr double kMostOutliers = 0.35;
constexpr double kMostLenientOutliers = 0.5;
/// An object whose place is less certain than this share of its longest side is not yet on the map.
constexpr double kVaguestPlace = 0.4;
/// The baseline over the range that places an object whose box does not tell its range.
constexpr double kLeastPlacingParallax = 0.1;
constexpr std::size_t kMostStamps = 512;
/// How far, as a share of each side, the centre of a true box lies from that of the outline that imitates it.
constexpr double kCentreSpread = 0.03;

}  // namespace

void ObjectTrack::add(Sighting sighting, const ObjectClass& label, double evidence,
                      std::span<const Neighbour> neighbours) {
  assert(sightings_.empty() || last_seen() < sighting.stamp);
  if (observations_++ == 0) first_seen_ = sighting.stamp;
  vote(label, evidence);
  if (&label != type_) sighting.keypoints.clear();
  if (stamps_.size() >= kMostStamps) stamps_.erase(stamps_.begin(), stamps_.end() - kMostStamps / 2);
  stamps_.push_back(sighting.stamp);
  if (fitted()) view_since_fit_ += view_change(sightings_.back(), sighting, centre());
  sightings_.push_back(std::move(sighting));
  drop_distant(sightings_, *type_);
  thin_out(sightings_, fitted() ? centre() : position_from_height(*type_, sightings_), kMostSightings);
  if (observations_ < kFirstFitAt || evidence_ < kFirstFitEvidence) return;
  const bool search = observations_ >= kSearchGrowth * searched_at_;
  if (!search && !has_news()) return;
  if (fitted()) levels_ = levels_among(neighbours, as_neighbour());
  fit(search);
}

bool ObjectTrack::has_news() const {
  const double stale = confirmed() ? kStaleSeconds : kUnconfirmedStaleSeconds;
  return to_seconds(last_seen() - fitted_at_) >= (view_since_fit_ >= kRefitView ? kRefitSeconds : stale);
}

void ObjectTrack::vote(const ObjectClass& label, double evidence) {
  evidence_ += evidence;
  auto entry = std::ranges::find(votes_, &label, &decltype(votes_)::value_type::first);
  if (entry == votes_.end()) entry = votes_.insert(entry, {&label, 0});
  entry->second += evidence;
}

void ObjectTrack::add_appearance(std::span<const float> description) {
  if (description.empty()) return;
  appearance_.resize(description.size());
  const float share = 1.0F / static_cast<float>(++appearances_);
  for (std::size_t i = 0; i < description.size(); ++i) appearance_[i] += share * (description[i] - appearance_[i]);
}

void ObjectTrack::settle() {
  constexpr double kFewOutliers = 0.1;
  if (!fitted()) return;
  fit_ = refine_object(still_problem(*type_, sightings_, centre(), levels_), fit_.instance, 3 * kWarmIterations);
  const bool good =
      fit_.converged && fit_.outlier_share < kFewOutliers && size_chi_square(*type_, fit_.instance) < kUnusualSize;
  fit(!good && evidence_ >= least_evidence());
}

void ObjectTrack::finish(std::span<const Neighbour> neighbours) {
  if (!fitted() || evidence_ < least_evidence()) return;
  levels_ = levels_among(neighbours, as_neighbour());
  fit(true);
}

void ObjectTrack::fit(bool search) {
  const ObjectProblem problem =
      still_problem(*type_, sightings_, fitted() ? centre() : position_from_height(*type_, sightings_), levels_);
  if (fitted()) fit_ = refine_object(problem, fit_.instance, (search ? 3 : 1) * kWarmIterations);
  if (search) {
    Fit fresh = search_object(problem);
    if (!fitted() || fresh.cost < fit_.cost) fit_ = std::move(fresh);
    searched_at_ = observations_;
  }
  fitted_at_ = last_seen();
  view_since_fit_ = 0;
  motion_ = fit_motion(*type_, sightings_, fit_, search ? std::nullopt : motion_);
  placed_ = is_placed();
}

double ObjectTrack::least_evidence() const { return type_->hidden > 0 ? kLeastHiddenEvidence : kLeastEvidence; }

bool ObjectTrack::is_placed() const {
  const double doubt = fit_.covariance.block<3, 3>(kTwistAt, kTwistAt).trace();
  const double side = (type_->gives_scale ? type_->size : fit_.instance.size).maxCoeff();
  // The range that a box's size gives is a guess, unless the class's size is known and the box shows all of it.
  const bool ranged =
      (type_->gives_scale && fit_.hidden_share < kMostHiddenForScale) || parallax() > kLeastPlacingParallax ||
      std::ranges::any_of(sightings_, [](const Sighting& one) { return one.depth && one.depth->stereo; });
  const bool lenient = type_->hidden > 0 || evidence_ > kAmpleEvidence;
  return ranged && fit_.outlier_share < (lenient ? kMostLenientOutliers : kMostOutliers) &&
         size_chi_square(*type_, fit_.instance) < 4 * kUnusualSize && doubt < square(kVaguestPlace * side);
}

double ObjectTrack::parallax() const {
  double most = 0;
  const Vector3 last = centre() - sightings_.back().world_from_camera.translation();
  for (const Sighting& sighting : sightings_) {
    const Vector3 offset = centre() - sighting.world_from_camera.translation();
    most = std::max(most, (offset - last).norm() / std::max(offset.norm(), last.norm()));
  }
  return most;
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

StillObject ObjectTrack::still_object() const {
  return {still_problem(*type_, sightings_, centre(), levels_), &fit_.instance};
}

bool ObjectTrack::confirmed() const {
  return evidence_ >= least_evidence() && (motion_ ? motion_->outlier_share < kMostOutliers : placed_);
}

bool ObjectTrack::trusted() const {
  return type_->gives_scale && confirmed() && !moving() && fit_.outlier_share < 0.15 &&
         fit_.hidden_share < kMostHiddenForScale && size_chi_square(*type_, fit_.instance) < 2 * kUnusualSize;
}

std::optional<Vector3> ObjectTrack::position(Timestamp stamp) const {
  if (fitted()) return motion_ ? pose_at(motion_->instance, stamp).translation() : centre();
  const Sighting& last = sightings_.back();
  return last.depth ? std::optional(last.world_from_camera * (last.depth->metres * last.ray)) : std::nullopt;
}

Neighbour ObjectTrack::as_neighbour() const {
  const auto level = [&](double end) {
    const Residual<1> height = level_residual(fit_.instance, end, {});
    return Level{height.value[0], std::sqrt(height.by_core.lazyProduct(fit_.covariance).dot(height.by_core))};
  };
  return {id_, type_, fit_.instance.world_from_object, fit_.instance.size, level(-1), level(1)};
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
