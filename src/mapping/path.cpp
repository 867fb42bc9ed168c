#include "mapping/path.h"

#include <cassert>

#include <algorithm>
#include <cmath>

#include "core/time.h"
#include "mapping/alignment.h"

namespace orcvio::mapping {
namespace {

// The least drift that is assumed, whatever the odometry claims. Each is what one second adds.
constexpr double kWanderOfSpeed = 0.007;
constexpr double kWanderAtRest = 0.002;
constexpr double kLeastVeer = 0.01 * kDegree;

constexpr double kLeastScaleSigma = 0.002;
constexpr double kMostScaleSigma = 0.05;

}  // namespace

void Path::add(const Waypoint& waypoint) {
  Vertex next = vertices_.empty() ? Vertex() : back();
  if (!vertices_.empty() && waypoint.after_break) {
    ++next.segment;
  } else if (!vertices_.empty()) {
    const double seconds = to_seconds(waypoint.stamp - next.stamp);
    const Vector3 step = waypoint.position - next.position;
    const double speed = step.norm() / seconds;
    const double scale_sigma =
        std::clamp(waypoint.speed_sigma / std::max(speed, 1e-6), kLeastScaleSigma, kMostScaleSigma);
    next.travel += step.norm();
    next.position_drift += (square(kWanderOfSpeed * speed) + square(kWanderAtRest)) * seconds;
    next.heading_drift += std::max(waypoint.heading_variance - heading_variance_, square(kLeastVeer) * seconds);
    next.stretch += scale_sigma * step;
    next.scale_drift += square(scale_sigma * speed) * kScaleMemorySeconds * seconds;
  }
  next.stamp = waypoint.stamp;
  next.position = waypoint.position;
  heading_variance_ = waypoint.heading_variance;
  vertices_.push_back(next);
}

int Path::nearest(const Vector3& point, Timestamp first, Timestamp last) const {
  assert(!vertices_.empty());
  const auto latest_by = [&](Timestamp stamp) {
    const auto after = std::ranges::upper_bound(vertices_, stamp, {}, &Vertex::stamp);
    return after == vertices_.begin() ? after : after - 1;
  };
  const auto distance = [&](const Vertex& vertex) { return (vertex.position - point).squaredNorm(); };
  const auto best = std::ranges::min_element(latest_by(std::min(first, last)), latest_by(last) + 1, {}, distance);
  return static_cast<int>(best - vertices_.begin());
}

Pose Correction::at(Timestamp stamp, const Vector3& position) const {
  if (knots.empty()) return Pose::Identity();
  const auto change = [](const Knot& knot) { return upright_change(knot.turn, knot.from, knot.to); };
  const auto after = std::ranges::upper_bound(knots, stamp, {}, &Knot::stamp);
  if (after == knots.begin()) return change(*after);
  const Knot& before = *(after - 1);
  if (stepwise || after == knots.end() || after->segment != before.segment) return change(before);
  const double share = to_seconds(stamp - before.stamp) / to_seconds(after->stamp - before.stamp);
  const Vector3 corrected = (1 - share) * (change(before) * position) + share * (change(*after) * position);
  return upright_change(std::lerp(before.turn, after->turn, share), position, corrected);
}

}  // namespace orcvio::mapping
