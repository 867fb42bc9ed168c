#pragma once

// Reads the keypoint network's output; training/network.py and training/export.py define it.

#include <span>
#include <vector>

#include "orcvio/measurements.h"

namespace orcvio {

constexpr int kDropoutPasses = 6;
constexpr int kVoteGrid = 8;
constexpr int kVoteCells = kVoteGrid * kVoteGrid;
constexpr int kVoteViews = 4;  ///< The object seen from its front, left, rear and right.
constexpr int kVoteSize = 4;   ///< Offset in x and y, and the logarithm of the precision of each.

/// The covariances' factor, each view's score, and then each view's votes for each keypoint.
constexpr int vote_channels(int keypoints) { return 1 + kVoteViews + kVoteViews * keypoints * kVoteSize; }

/// Two readings of one crop, as a front is easily taken for a back, and their mean would fit neither.
struct KeypointSighting {
  std::vector<Keypoint> likely;
  std::vector<Keypoint> turned;  ///< If the object faces the other way.
  double log_odds = 0;           ///< Of `likely` against `turned`.
};

/// From passes x channels x cells to keypoints whose `pixel` is a place in the crop. A covariance is the variance that
/// the votes claim plus the scatter of the passes, times the calibrated factor.
KeypointSighting count_votes(std::span<const float> maps, int keypoints);

}  // namespace orcvio
