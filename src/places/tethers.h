#pragma once

#include <vector>

#include "places/recogniser.h"
#include "places/survey.h"

namespace orcvio::places {

/// How well the newest keyframe's pose is known against each earlier one's, and against the given map. That is taken
/// along the best single chain of steps and links, which is cheap and never claims too much.
class Tethers {
 public:
  /// With no revisits, it trusts the odometry alone.
  explicit Tethers(const Survey& survey, Revisits revisits = {});

  /// Of the position; infinite if no chain leads there. These take a keyframe or `Survey::kGivenMap`.
  [[nodiscard]] double sigma(int keyframe) const;
  /// The revisits that the chain goes through.
  [[nodiscard]] std::vector<int> revisits_to(int keyframe) const;

  /// How likely it is that drift opened this gap between the ends of new links.
  [[nodiscard]] Expectation expect(std::span<const Survey::Ends> ends, const Alignment& gap) const;

 private:
  struct Hop {
    int node = -1;
    double position_variance = std::numeric_limits<double>::infinity();
    double heading_variance = std::numeric_limits<double>::infinity();
    int revisit = -1;
  };

  /// The given map is node 0, and each keyframe is one on.
  static int node_of(int keyframe) { return keyframe + 1; }
  static std::multimap<int, Hop> link_hops(const Survey& survey, Revisits revisits);

  std::vector<Hop> chains_;  ///< For each node: the whole chain's variances, and its last hop, backwards.
};

}  // namespace orcvio::places
