#include "places/path.h"

#include <algorithm>
#include <cmath>

#include "places/alignment.h"
#include "support/time.h"

namespace orcvio::places {
namespace {

// The least drift that is assumed, whatever the odometry claims. Each is what one second adds.
constexpr double kWanderOfSpeed = 0.007;
constexpr double kWanderAtRest = 0.002;
constexpr double kLeastVeer = 0.01 * kDegree;

constexpr double kLeastScaleSigma = 0.002;
constexpr double kMostScaleSigma = 0.05;

}  // namespace

void Path::add(const Waypoint& waypoint) {
  Keyframe next = keyframes_.empty() ? Keyframe() : back();
  if (!keyframes_.empty() && waypoint.after_break) {
    ++next.segment;
  } else if (!keyframes_.empty()) {
    const double seconds = to_seconds(waypoint.stamp - next.stamp);
    const Vector3 step = waypoint.position - next.position;
    const double speed = step.norm() / seconds;
    const double scale_sigma =
        std::clamp(waypoint.speed_sigma / std::max(speed, 1e-6), kLeastScaleSigma, kMostScaleSigma);
    next.travel += step.norm();
    next.wander += (square(kWanderOfSpeed * speed) + square(kWanderAtRest)) * seconds;
    next.veer += std::max(waypoint.heading_variance - heading_variance_, square(kLeastVeer) * seconds);
    next.stretch += scale_sigma * step;
    next.creep += square(scale_sigma * speed) * kScaleMemorySeconds * seconds;
  }
  next.stamp = waypoint.stamp;
  next.position = waypoint.position;
  heading_variance_ = waypoint.heading_variance;
  keyframes_.push_back(next);
}

int Path::nearest(const Vector3& point, Timestamp first, Timestamp last) const {
  const auto latest_by = [&](Timestamp stamp) {
    const auto after = std::ranges::upper_bound(keyframes_, stamp, {}, &Keyframe::stamp);
    return after == keyframes_.begin() ? after : after - 1;
  };
  const auto distance = [&](const Keyframe& keyframe) { return (keyframe.position - point).squaredNorm(); };
  const auto best = std::ranges::min_element(latest_by(std::min(first, last)), latest_by(last) + 1, {}, distance);
  return static_cast<int>(best - keyframes_.begin());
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

}  // namespace orcvio::places
