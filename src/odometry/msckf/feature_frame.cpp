#include "odometry/msckf/feature_frame.h"

#include <array>
#include <limits>

#include "core/statistics.h"
#include "sensors/lens.h"

namespace orcvio {

FeatureFrame make_feature_frame(const Lens& lens, Timestamp stamp, std::span<const Feature> features) {
  FeatureFrame frame{stamp, {}};
  frame.features.reserve(features.size());
  for (const Feature& feature : features) {
    if (!feature.pixel.allFinite()) continue;
    if (const auto ray = unproject(lens, feature.pixel)) frame.features.push_back({feature.id, feature.pixel, *ray});
  }
  if (!std::ranges::is_sorted(frame.features, {}, &FeatureObservation::id))
    std::ranges::sort(frame.features, {}, &FeatureObservation::id);
  const auto same_id = [](const FeatureObservation& a, const FeatureObservation& b) { return a.id == b.id; };
  frame.features.erase(std::unique(frame.features.begin(), frame.features.end(), same_id), frame.features.end());
  return frame;
}

Parallax measure_parallax(const FeatureFrame& a, const FeatureFrame& b, const Matrix3& a_from_b) {
  constexpr double kNearer = 0.7;
  std::vector<double> squares;
  squares.reserve(a.features.size());
  for_shared_features(a, b, [&](const FeatureObservation& in_a, const FeatureObservation& in_b) {
    squares.push_back((in_a.ray - a_from_b * in_b.ray).squaredNorm());
  });
  const int shared = static_cast<int>(squares.size());
  return {std::sqrt(quantile(std::move(squares), kNearer)), shared};
}

double image_motion(const FeatureFrame& a, const FeatureFrame& b) {
  constexpr std::size_t kLeastFeatures = 12;
  struct Move {
    Vector2 from;
    Vector2 by;
  };
  std::vector<Move> moves;
  for_shared_features(a, b, [&](const FeatureObservation& in_a, const FeatureObservation& in_b) {
    moves.push_back({in_a.pixel, in_b.pixel - in_a.pixel});
  });
  if (moves.size() < kLeastFeatures) return std::numeric_limits<double>::infinity();

  const auto split = [](std::span<Move> part, int axis) {
    const std::size_t half = part.size() / 2;
    std::ranges::nth_element(part, part.begin() + half, {}, [axis](const Move& move) { return move.from[axis]; });
    return std::array{part.first(half), part.subspan(half)};
  };
  const auto median_move = [](std::span<Move> part, int axis) {
    const auto middle = part.begin() + part.size() / 2;
    std::ranges::nth_element(part, middle, {}, [axis](const Move& move) { return move.by[axis]; });
    return std::abs(middle->by[axis]);
  };
  double largest = 0;
  for (const std::span<Move> side : split(moves, 0)) {
    for (const std::span<Move> quarter : split(side, 1)) {
      largest = std::max({largest, median_move(quarter, 0), median_move(quarter, 1)});
    }
  }
  return largest;
}

}  // namespace orcvio
