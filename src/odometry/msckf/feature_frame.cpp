#include "odometry/msckf/feature_frame.h"

#include <array>
#include <limits>

#include "core/statistics.h"
#include "sensors/lens.h"

namespace orcvio {
namespace {

struct Move {
  Vector2 from;
  Vector2 by;
};

double largest_median_move(std::span<Move> moves) {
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

}  // namespace

FeatureFrame make_feature_frame(const CameraRig& rig, Timestamp stamp, std::span<const std::vector<Feature>> features) {
  const auto by_id = [](const FeatureObservation& a, const FeatureObservation& b) { return a.id < b.id; };
  FeatureFrame frame{stamp, {}};
  for (int camera = 0; camera < std::ssize(features); ++camera) {
    const MountedCamera& mounted = rig[camera];
    const std::ptrdiff_t earlier = std::ssize(frame.features);
    frame.features.reserve(earlier + features[camera].size());
    for (const Feature& feature : features[camera]) {
      const auto ray = feature.pixel.allFinite() ? unproject(mounted.lens, feature.pixel) : std::nullopt;
      if (ray) frame.features.push_back({feature.id, feature.pixel, mounted.rig_from_camera.linear() * *ray, camera});
    }
    const auto added = frame.features.begin() + earlier;
    if (!std::is_sorted(added, frame.features.end(), by_id)) std::stable_sort(added, frame.features.end(), by_id);
    std::inplace_merge(frame.features.begin(), added, frame.features.end(), by_id);
  }
  const auto same = [](const FeatureObservation& a, const FeatureObservation& b) { return a.key() == b.key(); };
  frame.features.erase(std::unique(frame.features.begin(), frame.features.end(), same), frame.features.end());
  return frame;
}

bool shows_stereo_depth(const FeatureFrame& frame) {
  constexpr int kLeastPairs = 12;
  /// About ten times what a calibration gets wrong of the turn between two cameras.
  constexpr double kLeastDisparity = 0.3 * kDegree;
  int pairs = 0;
  for (std::size_t k = 1; k < frame.features.size(); ++k) {
    const FeatureObservation& a = frame.features[k - 1];
    const FeatureObservation& b = frame.features[k];
    if (a.id == b.id && (a.ray - b.ray).squaredNorm() > square(kLeastDisparity)) ++pairs;
  }
  return pairs >= kLeastPairs;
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
  std::array<std::vector<Move>, kMostCameras> moves;
  for_shared_features(a, b, [&](const FeatureObservation& in_a, const FeatureObservation& in_b) {
    moves.at(in_a.camera).push_back({in_a.pixel, in_b.pixel - in_a.pixel});
  });
  std::optional<double> largest;
  for (std::vector<Move>& in_camera : moves) {
    if (in_camera.size() >= kLeastFeatures) largest = std::max(largest.value_or(0), largest_median_move(in_camera));
  }
  return largest.value_or(std::numeric_limits<double>::infinity());
}

}  // namespace orcvio
