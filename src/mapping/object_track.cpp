#include "mapping/object_track.h"

#include <algorithm>
#include <cmath>

#include "objects/first_guess.h"
#include "support/time.h"

namespace orcvio {
namespace {

constexpr int kFirstFitAt = 3;
constexpr double kRefitSeconds = 0.19;
constexpr int kWarmIterations = 4;
/// The sum of the detector's scores that confirms an object.
constexpr double kLeastEvidence = 2.5;
constexpr double kMostOutliers = 0.35;
/// How much less a moving object must cost than a still one.
constexpr double kMotionEvidence = 25;
/// A trajectory's error, as a share of the distance travelled; and the least share that is an object's own motion.
constexpr double kDriftShare = 0.01;
constexpr double kLeastSpeedShare = 0.2;
/// How much more one object may cost than two.
constexpr double kJoinCost = 12;
/// The chi-square of an object's three sides that one in a hundred exceeds.
constexpr double kUnusualSize = 11.3;

/// The direction in which the camera travelled where it came nearest, over at least the object's length.
std::optional<double> passing_heading(std::span<const Sighting> sightings, const Vector3& centre, double length) {
  const auto from = [](const Vector3& point) {
    return [point](const Sighting& s) { return (s.world_from_camera.translation() - point).head<2>().norm(); };
  };
  const Vector3 nearest = std::ranges::min_element(sightings, {}, from(centre))->world_from_camera.translation();
  std::optional<Vector2> shortest;
  for (const Sighting& sighting : sightings) {
    const Vector2 travel = (nearest - sighting.world_from_camera.translation()).head<2>();
    if (travel.norm() >= length && (!shortest || travel.norm() < shortest->norm())) shortest = travel;
  }
  if (!shortest) return std::nullopt;
  return std::atan2(shortest->y(), shortest->x());
}

double camera_speed(std::span<const Sighting> sightings) {
  const Vector3 travel =
      sightings.back().world_from_camera.translation() - sightings[0].world_from_camera.translation();
  return travel.norm() / std::max(to_seconds(sightings.back().stamp - sightings[0].stamp), 1e-3);
}

ObjectProblem still_problem(const ObjectClass& type, std::span<const Sighting> sightings, const Vector3& centre) {
  const Assumptions assumptions{.drift = kDriftShare * camera_speed(sightings),
                                .path_heading = passing_heading(sightings, centre, type.size.x())};
  return {type, sightings, centre, assumptions};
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
  instance.velocity.head<2>() = travel.head<2>() / std::max(to_seconds(instance.stamp - first->stamp), 1e-3);
  return instance;
}

}  // namespace

void drop_least_telling(std::vector<Sighting>& sightings, const Vector3& centre) {
  const auto worth = [&](const Sighting& sighting) {
    const Sighting& before = *(&sighting - 1);
    const Sighting& after = *(&sighting + 1);
    const double gap = view_change(before, after, centre) + 0.01 * to_seconds(after.stamp - before.stamp);
    return gap * (sighting.keypoints.empty() ? 1 : 3);
  };
  sightings.erase(std::ranges::min_element(sightings.begin() + 1, sightings.end() - 1, {}, worth));
}

void ObjectTrack::add(Sighting sighting, double score) {
  sightings_.push_back(std::move(sighting));
  score_sum_ += std::clamp(score, 0.0, 1.0);
  ++observations_;
  if (sightings_.size() > kMostSightings) drop_least_telling(sightings_, centre());
  if (observations_ < kFirstFitAt) return;
  const bool search = observations_ >= 2 * searched_at_;
  if (search || to_seconds(last_seen() - fitted_at_) >= kRefitSeconds) fit(search);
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
  if (fitted()) fit_ = refine_object(problem, fit_.instance, kWarmIterations);
  if (search) {
    Fit fresh = search_object(problem);
    if (!fitted() || fresh.cost < fit_.cost) fit_ = std::move(fresh);
    searched_at_ = observations_;
  }
  fitted_at_ = last_seen();
  test_motion();
}

double ObjectTrack::size_surprise() const { return size_residual(*type_, fit_.instance).value.squaredNorm(); }

void ObjectTrack::test_motion() {
  motion_.reset();
  // Moving along the camera's path looks like another size; moving across it fits no size.
  const bool suspect = size_surprise() > kUnusualSize || fit_.outlier_share > 0.1;
  if (!type_->can_move || !suspect || fit_.cost < kMotionEvidence) return;
  const ObjectProblem problem(*type_, sightings_, centre(), {.moving = true});
  Fit motion = refine_object(problem, guess_motion(*type_, sightings_), 10);
  const double speed = motion.instance.velocity.norm();
  const bool brisk = speed > kLeastSpeedShare * camera_speed(sightings_) &&
                     speed * to_seconds(last_seen() - sightings_.front().stamp) > type_->size.x() / 2;
  if (brisk && motion.cost < fit_.cost - kMotionEvidence) motion_ = std::move(motion);
}

bool ObjectTrack::absorb(const ObjectTrack& earlier) {
  if (earlier.type_ != type_ || !fitted() || !earlier.fitted() || moving() || earlier.moving()) return false;
  if (earlier.last_seen() >= sightings_.front().stamp) return false;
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
  while (sightings_.size() > kMostSightings) drop_least_telling(sightings_, centre());
  id_ = earlier.id_;
  searched_at_ = observations_ += earlier.observations_;
  score_sum_ += earlier.score_sum_;
  spent = spent || earlier.spent;
  add_appearance(earlier.appearance_);
  return true;
}

void ObjectTrack::correct_poses(const std::function<Pose(Timestamp)>& correction) {
  for (Sighting& sighting : sightings_) {
    sighting.world_from_camera = correction(sighting.stamp) * sighting.world_from_camera;
  }
  const Pose latest = correction(last_seen());
  fit_.instance.world_from_object = latest * fit_.instance.world_from_object;
  if (motion_) motion_->instance.world_from_object = latest * motion_->instance.world_from_object;
}

bool ObjectTrack::confirmed() const {
  if (!fitted() || score_sum_ < kLeastEvidence) return false;
  return moving() || (fit_.outlier_share < kMostOutliers && size_surprise() < 4 * kUnusualSize);
}

bool ObjectTrack::trusted() const {
  return confirmed() && !moving() && fit_.outlier_share < 0.1 && size_surprise() < kUnusualSize;
}

std::optional<Vector3> ObjectTrack::position(Timestamp stamp) const {
  if (!fitted()) return std::nullopt;
  return motion_ ? pose_at(motion_->instance, stamp).translation() : centre();
}

Object ObjectTrack::object() const {
  const Fit& best = motion_ ? *motion_ : fit_;
  Object object;
  object.id = id_;
  object.class_name = type_->name;
  object.world_from_object = pose_at(best.instance, moving() ? last_seen() : best.instance.stamp);
  object.size = best.instance.size;
  for (int i = 0; i < std::ssize(type_->keypoints); ++i) {
    object.keypoints.push_back(object.world_from_object * keypoint_of(*type_, best.instance, i));
  }
  object.covariance = box_covariance(best);
  object.confidence = (1 - std::exp(-score_sum_ / (2 * kLeastEvidence))) * (1 - best.outlier_share);
  object.observations = observations_;
  object.first_seen = sightings_.front().stamp;
  object.last_seen = last_seen();
  object.moving = moving();
  object.appearance = appearance_;
  return object;
}

}  // namespace orcvio
