#include "tools/simulation/corners.h"

#include <algorithm>

#include "sensors/lens.h"

namespace orcvio::simulation {
namespace {

constexpr double kCornerMargin = 4;    // Pixels from the border.
constexpr double kCornerSpacing = 12;  // Pixels between a new corner and the others.
constexpr double kCornerRange = 70;
constexpr double kMeanTrackSeconds = 4;
// The variance of a step of drift in px^2, for each pixel of parallax and of flow, as measured against true poses on
// EuRoC and KITTI. It is log-normal from one track to the next.
constexpr double kDriftPerParallax = 0.006;
constexpr double kDriftPerFlow = 0.0015;
constexpr double kLogDriftSpread = 1;

}  // namespace

SimulatedTracker::SimulatedTracker(const World& world, const Lens& lens, const Settings& settings)
    : world_(world),
      lens_(lens),
      wanted_(settings.features),
      pixel_noise_(settings.noise ? settings.pixel_noise : 0),
      track_drift_(settings.noise ? settings.track_drift : 0),
      random_(settings.seed, Stream::kCorners),
      drift_random_(settings.seed, Stream::kDrift) {}

void SimulatedTracker::follow(Corner& corner, const Vector2& pixel, const Vector3& world_ray) {
  const double parallax = lens_.focal_length.x() * (world_ray - corner.world_ray).norm();
  const double flow = (pixel - corner.feature.pixel).norm();
  corner.drift +=
      std::sqrt(corner.slipperiness * (kDriftPerParallax * parallax + kDriftPerFlow * flow)) * drift_random_.normal2();
  corner.feature.pixel = pixel;
  corner.world_ray = world_ray;
}

std::vector<Feature> SimulatedTracker::track(double seconds, const Pose& world_from_camera, const Sight& sight) {
  const Pose camera_from_world = world_from_camera.inverse();
  std::vector<Corner> kept;
  for (Corner& corner : corners_) {
    const Vector3 point = world_.bodies[corner.body].pose_at(seconds) * corner.point;
    const std::optional<Vector2> pixel = project(lens_, camera_from_world * point);
    if (seconds > corner.lost_at || !pixel || !in_image(lens_, *pixel, kCornerMargin) || !sight.sees(point, 0.01))
      continue;
    follow(corner, *pixel, (point - world_from_camera.translation()).normalized());
    kept.push_back(corner);
  }
  corners_ = std::move(kept);
  replenish(seconds, world_from_camera, sight);

  std::vector<Feature> features;
  features.reserve(corners_.size());
  for (const Corner& corner : corners_) {
    features.push_back({corner.feature.id, corner.feature.pixel + corner.drift + pixel_noise_ * random_.normal2()});
  }
  return features;
}

void SimulatedTracker::replenish(double seconds, const Pose& world_from_camera, const Sight& sight) {
  for (std::size_t attempt = 0; attempt < 4 * wanted_ && corners_.size() < wanted_; ++attempt) {
    const Vector2 pixel{random_.uniform(kCornerMargin, lens_.width - 1 - kCornerMargin),
                        random_.uniform(kCornerMargin, lens_.height - 1 - kCornerMargin)};
    const auto crowds = [&](const Corner& other) {
      return (other.feature.pixel - pixel).squaredNorm() < square(kCornerSpacing);
    };
    const std::optional<Vector3> ray = unproject(lens_, pixel);
    if (!ray || std::ranges::any_of(corners_, crowds)) continue;
    const Vector3 direction = world_from_camera.linear() * *ray;
    const Sight::Hit hit = sight.cast(direction, kCornerRange);
    if (hit.body == nullptr) continue;
    const Vector3 point = world_from_camera.translation() + hit.distance * direction;
    const double lifetime = -kMeanTrackSeconds * std::log(1 - random_.uniform());
    corners_.push_back({{next_id_++, pixel},
                        hit.body->index,
                        hit.body->world_from_model.inverse() * point,
                        seconds + lifetime,
                        direction,
                        track_drift_ * std::exp(kLogDriftSpread * drift_random_.normal())});
  }
}

}  // namespace orcvio::simulation
