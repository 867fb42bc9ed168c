#include "objects/tracking/surface_depth.h"

#include <algorithm>
#include <cmath>

#include "core/statistics.h"

namespace orcvio {
namespace {

// Standard deviations of a disparity in pixels: of each match, and of what the calibration leaves in all of them.
constexpr double kDisparityNoise = 0.7;
constexpr double kDisparityBias = 0.3;
/// How far the typical visible point lies from where the outline has it, as a share of the class's mean side.
constexpr double kSurfaceSpread = 0.15;
/// A point is not on the object if that would make it this many times as large, or as small, as its class, and
/// twice the spread of the class's scale besides.
constexpr double kMostSizeFactor = 1.6;
/// The share of the depth by which points on something else are typically off.
constexpr double kMistakenShare = 0.3;
constexpr std::size_t kLeastPoints = 2;

struct BoxedPoint {
  double depth = 0;
  double per_pixel = 0;  ///< Metres of depth for a pixel of disparity.
  double weight = 0;     ///< The background shows towards a box's corners, so this is 1 in the middle and 0 there.
  Vector3 position;
};

/// A box's points, and the depths of those just outside it.
struct Neighbourhood {
  std::vector<BoxedPoint> inside;
  std::vector<double> around;
};

/// From -1 to 1 along each side.
Eigen::Array2d place_in(const Box& box, const Vector2& pixel) {
  const Eigen::Array2d sides(box.right - box.left, box.bottom - box.top);
  return 2 * (pixel - Vector2(box.left, box.top)).array() / sides - 1;
}

/// How far behind a point a depth lies: from -1 to 1 if one object of this radius can have both.
double offset_from(const BoxedPoint& point, double depth, double radius) {
  return (depth - point.depth) / std::hypot(radius / 2, 2 * kDisparityNoise * point.per_pixel);
}

/// The point with the most others at its depth. Nearer ones count more against it than farther ones, since a box shows
/// what is behind its object more often than what is before it. Null unless one outweighs the rest.
const BoxedPoint* likeliest_point(std::span<const BoxedPoint> points, double radius) {
  const BoxedPoint* best = nullptr;
  double best_lead = 0;
  for (const BoxedPoint& seed : points) {
    double lead = 0;
    for (const BoxedPoint& point : points) {
      const double offset = offset_from(seed, point.depth, radius);
      lead += point.weight * (offset < -1 ? -1 : offset > 1 ? -0.5 : 1);
    }
    if (lead <= best_lead) continue;
    best_lead = lead;
    best = &seed;
  }
  return best;
}

/// The chance that the points at the seed's depth are on something else. It grows with the box's other points, and
/// with those around it at the same depth, as a desk or the floor has them.
double chance_of_mistake(const Neighbourhood& points, const BoxedPoint& seed, double radius) {
  constexpr double kUnseenWeight = 0.1;  // On either side, so that a few points prove little.
  constexpr double kWeightAround = 0.4;  // About the mean of those inside.
  double in_favour = kUnseenWeight;
  double against = kUnseenWeight;
  const auto alike = [&](double depth) { return std::abs(offset_from(seed, depth, radius)) <= 1; };
  for (const BoxedPoint& point : points.inside) (alike(point.depth) ? in_favour : against) += point.weight;
  against += kWeightAround * static_cast<double>(std::ranges::count_if(points.around, alike));
  return against / (in_favour + against);
}

Neighbourhood points_near(const Box& box, const Vector3& ray, std::span<const RangedPoint> points,
                          std::span<const Box> nearer) {
  constexpr double kAround = 1.6;  // Times the box's sides.
  Neighbourhood result;
  for (const RangedPoint& point : points) {
    const Eigen::Array2d place = place_in(box, point.pixel).abs();
    const auto hides = [&](const Box& other) { return place_in(other, point.pixel).abs().maxCoeff() < 1; };
    if (place.maxCoeff() > kAround || std::ranges::any_of(nearer, hides)) continue;
    const double depth = point.position.dot(ray);
    if (place.maxCoeff() < 1) {
      result.inside.push_back({depth, depth * point.share_per_pixel, (1 - place.square()).prod(), point.position});
    } else {
      result.around.push_back(depth);
    }
  }
  return result;
}

}  // namespace

std::optional<SurfaceDepth> surface_depth(const Sighting& sighting, const Box& box, const ObjectClass& type,
                                          std::span<const RangedPoint> points, std::span<const Box> nearer) {
  if (points.empty() || (sighting.truncated() && type.parts.empty())) return std::nullopt;
  const double range = range_from_box(type, sighting);
  const double most = kMostSizeFactor * std::exp(2 * type.scale_spread);
  const double least = sighting.truncated() ? 0 : (range - type.size.head<2>().norm() / 2) / most;
  Neighbourhood near = points_near(box, sighting.ray, points, nearer);
  std::erase_if(near.inside,
                [&](const BoxedPoint& point) { return point.depth > range * most || point.depth < least; });
  if (near.inside.empty()) return std::nullopt;
  // Where a class says little of the size, the points do.
  const double nearest = std::ranges::min(near.inside, {}, &BoxedPoint::depth).depth;
  const Vector3 size =
      type.size * std::clamp(nearest / range, std::exp(-2 * type.scale_spread), std::exp(2 * type.scale_spread));
  const double radius = size.head<2>().norm() / 2;
  const BoxedPoint* seed = likeliest_point(near.inside, radius);
  if (seed == nullptr) return std::nullopt;
  std::vector<double> depths;
  for (const BoxedPoint& point : near.inside) {
    if (std::abs(offset_from(*seed, point.depth, radius)) <= 1) depths.push_back(point.depth);
  }
  if (depths.size() < kLeastPoints) return std::nullopt;

  const double depth = median(depths);
  const double per_pixel = seed->per_pixel * square(depth / seed->depth);
  const double each = square(kDisparityNoise * per_pixel) + square(radius / 3);
  const double common = square(kDisparityBias * per_pixel) + square(kSurfaceSpread * size.mean()) +
                        square(chance_of_mistake(near, *seed, radius) * kMistakenShare * depth);
  const auto oddity = [&](const BoxedPoint& point) {
    return std::abs(point.depth - depth) - point.weight * radius / 4;
  };
  return SurfaceDepth{depth, std::sqrt(each / static_cast<double>(depths.size()) + common),
                      std::ranges::min(near.inside, {}, oddity).position};
}

}  // namespace orcvio
