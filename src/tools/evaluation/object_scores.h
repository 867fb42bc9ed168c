#pragma once

#include <limits>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "orcvio/object.h"
#include "tools/evaluation/upright_box.h"

namespace orcvio {

/// How well mapped objects fit the true ones that count. A true object without a match scores 0.
struct ObjectScores {
  struct Match {
    double iou = 0;
    double level_iou = 0;  ///< With the difference in height taken out.
    double distance = 0;
    double turn = 0;
  };
  static constexpr double kAnyTurn = std::numeric_limits<double>::infinity();

  std::vector<Match> matches;
  int counted = 0;  ///< True objects that count.
  int claimed = 0;  ///< Mapped objects, but for those that match a true one that does not count.

  [[nodiscard]] double iou() const;
  /// Near the paper's kinder rule: of the matches only, and with the difference in height taken out.
  [[nodiscard]] double matched_level_iou() const;
  /// The share of true objects, or of mapped ones, that are matched within these limits.
  [[nodiscard]] double recall(double distance, double turn = kAnyTurn) const;
  [[nodiscard]] double precision(double distance, double turn = kAnyTurn) const;

  void add(const ObjectScores& other);
};

/// A car at one instant, in the body's frame.
struct CarLabel {
  Timestamp stamp = 0;
  UprightBox box;
  bool counted = true;
};

/// Compares the map's still cars with the labels in the body's frame at each labelled instant, so drift does not count.
ObjectScores score_labels(std::span<const Object> map, std::span<const StampedPose> estimate,
                          std::span<const CarLabel> labels);

/// True objects count if they stand still and have this many clear `observations`.
constexpr int kLeastClearViews = 10;

/// Compares the map's still objects with the true ones, by class. Drift is taken out: each mapped object is placed as
/// it lay from the body when that came nearest to it, between its first and last sighting.
std::map<std::string, ObjectScores> score_map(std::span<const Object> map, std::span<const StampedPose> estimate,
                                              std::span<const Object> true_objects, std::span<const StampedPose> truth);

/// The paper's IoU, drift included: the mean over the mapped objects, each against the nearest true one of its class.
double world_frame_iou(std::span<const Object> map, const Pose& truth_from_estimate,
                       std::span<const Object> true_objects);

}  // namespace orcvio
