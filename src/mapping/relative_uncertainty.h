#pragma once

#include <vector>

#include "mapping/pose_graph.h"
#include "mapping/recogniser.h"

namespace orcvio::mapping {

/// The uncertainty of the newest vertex's pose relative to each earlier one, and to the given map. It is summed along
/// the best single chain of edges (a Dijkstra projection), which is cheap and never too small.
class RelativeUncertainty {
 public:
  /// With no loop hypotheses, it trusts the odometry alone.
  explicit RelativeUncertainty(const PoseGraph& pose_graph, LoopHypotheses hypotheses = {});

  /// Of the position; infinite if no chain leads there. These take a vertex or `PoseGraph::kGivenMap`.
  [[nodiscard]] double sigma(int vertex) const;
  /// The loop hypotheses that the chain goes through.
  [[nodiscard]] std::vector<int> hypotheses_to(int vertex) const;

  /// How likely it is that drift opened this gap between the ends of new links.
  [[nodiscard]] PriorTest expect(std::span<const PoseGraph::Ends> ends, const Alignment& gap) const;

 private:
  struct Hop {
    int node = -1;
    double position_variance = std::numeric_limits<double>::infinity();
    double heading_variance = std::numeric_limits<double>::infinity();
    int hypothesis = -1;
  };

  /// The given map is node 0, and each vertex is one on.
  static int node_of(int vertex) { return vertex + 1; }
  static std::multimap<int, Hop> link_hops(const PoseGraph& pose_graph, LoopHypotheses hypotheses);

  std::vector<Hop> chains_;  ///< For each node: the whole chain's variances, and its last hop, backwards.
};

}  // namespace orcvio::mapping
