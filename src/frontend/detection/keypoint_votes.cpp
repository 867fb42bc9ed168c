#include "frontend/detection/keypoint_votes.h"

#include <cmath>

#include "core/types.h"

namespace orcvio {
namespace {

using VoteCells = Eigen::Array<float, kVoteCells, 1>;

/// The maps of all passes.
struct VoteMaps {
  std::span<const float> numbers;
  int keypoints = 0;

  [[nodiscard]] Eigen::Map<const VoteCells> channel(int pass, int index) const {
    return Eigen::Map<const VoteCells>(&numbers[(pass * vote_channels(keypoints) + index) * kVoteCells]);
  }
};

Eigen::Array4d view_beliefs(const VoteMaps& maps) {
  Eigen::Array4d beliefs = Eigen::Array4d::Zero();
  for (int pass = 0; pass < kDropoutPasses; ++pass) {
    Eigen::Array4d scores;
    for (int view = 0; view < kVoteViews; ++view) scores[view] = maps.channel(pass, 1 + view).mean();
    const Eigen::Array4d odds = (scores - scores.maxCoeff()).exp();
    beliefs += odds / odds.sum() / kDropoutPasses;
  }
  return beliefs;
}

Keypoint elect_keypoint(const VoteMaps& maps, int view, int index) {
  const int first = 1 + kVoteViews + (view * maps.keypoints + index) * kVoteSize;
  Matrix<2, kDropoutPasses> places;
  Vector2 claimed = Vector2::Zero();
  for (int axis = 0; axis < 2; ++axis) {
    const VoteCells centres = VoteCells::NullaryExpr([axis](Eigen::Index cell) {
      return static_cast<float>(2 * (axis == 0 ? cell % kVoteGrid : cell / kVoteGrid) + 1) / kVoteGrid - 1;
    });
    for (int pass = 0; pass < kDropoutPasses; ++pass) {
      const auto log_precisions = maps.channel(pass, first + 2 + axis);
      const float largest = log_precisions.maxCoeff();
      const VoteCells weights = (log_precisions - largest).exp();
      places(axis, pass) = (weights * (centres + maps.channel(pass, first + axis))).sum() / weights.sum();
      claimed[axis] += std::exp(-double{largest}) / weights.sum() / kDropoutPasses;
    }
  }
  const Vector2 mean = places.rowwise().mean();
  places.colwise() -= mean;
  const Matrix2 scatter = places * places.transpose() / (kDropoutPasses - 1);
  const double factor = maps.numbers.front();
  return {.index = index, .pixel = mean, .covariance = factor * (Matrix2(claimed.asDiagonal()) + scatter)};
}

}  // namespace

KeypointSighting count_votes(std::span<const float> maps, int keypoints) {
  const VoteMaps votes{maps, keypoints};
  const Eigen::Array4d beliefs = view_beliefs(votes);
  int view = 0;
  beliefs.maxCoeff(&view);
  const int opposite = (view + kVoteViews / 2) % kVoteViews;
  KeypointSighting sighting;
  sighting.log_odds = std::log(beliefs[view] / std::max(beliefs[opposite], 1e-6));
  for (int index = 0; index < keypoints; ++index) {
    sighting.likely.push_back(elect_keypoint(votes, view, index));
    sighting.turned.push_back(elect_keypoint(votes, opposite, index));
  }
  return sighting;
}

}  // namespace orcvio
