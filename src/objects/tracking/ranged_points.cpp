#include "objects/tracking/ranged_points.h"

#include <optional>

#include "core/lie.h"
#include "sensors/lens.h"

namespace orcvio {
namespace {

// In pixels.
constexpr double kLeastDisparity = 3;
constexpr double kMostEpipolarError = 3;
/// A track drifts, and so does the path, so two views in time err this many times as much as two cameras do.
constexpr double kTravelNoise = 3;

/// `noise` is a factor on the pixels' errors.
std::optional<RangedPoint> triangulate_pair(const Lens& lens, const Vector2& pixel, const Lens& other_lens,
                                            const Vector2& other_pixel, const Pose& other_from_first, double noise) {
  const std::optional<Vector3> ray = unproject(lens, pixel);
  const std::optional<Vector3> other_ray = unproject(other_lens, other_pixel);
  Matrix<2, 3> pixel_by_ray;
  if (!ray || !other_ray || !project(other_lens, *other_ray, &pixel_by_ray)) return std::nullopt;
  // In the other image, the point lies at (that of infinity) + (inverse range) * (the baseline's image).
  const Vector2 at_infinity = pixel_by_ray * (other_from_first.linear() * *ray);
  const Vector2 by_inverse_range = pixel_by_ray * other_from_first.translation();
  const double inverse_range = -by_inverse_range.dot(at_infinity) / by_inverse_range.squaredNorm();
  const double disparity = inverse_range * by_inverse_range.norm() / noise;
  const double miss = (at_infinity + inverse_range * by_inverse_range).norm() / noise;
  if (!(disparity > kLeastDisparity && miss < kMostEpipolarError)) return std::nullopt;
  return RangedPoint{pixel, *ray / inverse_range, 1 / disparity};
}

}  // namespace

std::vector<RangedPoint> triangulate_matches(const CameraRig& rig, const RigMotion& motion,
                                             std::span<const StereoMatch> matches) {
  std::vector<RangedPoint> points;
  for (const StereoMatch& match : matches) {
    const MountedCamera& other = rig.at(match.camera);
    const Pose rig_from_first = rig.front().rig_from_view(motion, match.pixel);
    const Pose other_from_first = other.rig_from_view(motion, match.other_pixel).inverse() * rig_from_first;
    auto point = triangulate_pair(rig.front().lens, match.pixel, other.lens, match.other_pixel, other_from_first, 1);
    if (!point) continue;
    point->position = rig_from_first * point->position;
    points.push_back(*point);
  }
  return points;
}

void FeatureRanger::follow(Timestamp stamp, std::span<const Feature> features) {
  std::vector<Track> followed;
  followed.reserve(features.size());
  auto old = tracks_.begin();
  for (const Feature& feature : features) {
    while (old != tracks_.end() && old->now.id < feature.id) ++old;
    const bool known = old != tracks_.end() && old->now.id == feature.id;
    followed.push_back({feature, known ? old->first_stamp : stamp, known ? old->first_pixel : feature.pixel});
  }
  tracks_ = std::move(followed);
  stamp_ = stamp;
}

std::vector<RangedPoint> FeatureRanger::points(const Lens& lens, std::span<const StampedPose> path) const {
  std::vector<RangedPoint> points;
  const Pose* now = find_pose(path, stamp_);
  for (const Track& track : tracks_) {
    const Pose* then = find_pose(path, track.first_stamp);
    if (now == nullptr || then == nullptr) continue;
    const auto point =
        triangulate_pair(lens, track.now.pixel, lens, track.first_pixel, then->inverse() * *now, kTravelNoise);
    if (point) points.push_back(*point);
  }
  return points;
}

}  // namespace orcvio
