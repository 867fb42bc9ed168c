#include "mapping/relative_uncertainty.h"

#include <algorithm>
#include <cmath>
#include <queue>

namespace orcvio::mapping {
namespace {

/// Real odometry has bad moments that its covariance knows nothing of.
constexpr double kCaution = 1.5;
/// How well a loop hypothesis fixes the heading.
constexpr double kLinkTurnSigma = 0.4 * kDegree;

}  // namespace

std::multimap<int, RelativeUncertainty::Hop> RelativeUncertainty::link_hops(const PoseGraph& pose_graph,
                                                                            LoopHypotheses hypotheses) {
  std::multimap<int, Hop> hops;
  for (int i = 0; i < std::ssize(hypotheses); ++i) {
    const LoopHypothesis& hypothesis = hypotheses[i];
    if (!hypothesis.active) continue;
    for (const auto& [seen, known, known_vertex] : pose_graph.ends(hypothesis.links, hypothesis.in_given_map)) {
      const double variance = seen->mapped.variance() + known.variance();
      hops.emplace(node_of(seen->vertex), Hop{node_of(known_vertex), variance, square(kLinkTurnSigma), i});
      hops.emplace(node_of(known_vertex), Hop{node_of(seen->vertex), variance, square(kLinkTurnSigma), i});
    }
  }
  return hops;
}

RelativeUncertainty::RelativeUncertainty(const PoseGraph& pose_graph, LoopHypotheses hypotheses)
    : chains_(node_of(pose_graph.path.size())) {
  const Path& path = pose_graph.path;
  const std::multimap<int, Hop> links = link_hops(pose_graph, hypotheses);

  // Dijkstra's algorithm. An error of heading moves the newest vertex by its distance from where it was made.
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> queue;
  const auto relax = [&](int from, const Hop& hop) {
    const Vector3& where = path[(from > 0 ? from : hop.node) - 1].position;
    const double lever = (path.back().position - where).head<2>().squaredNorm();
    const double variance = chains_[from].position_variance + hop.position_variance + hop.heading_variance * lever;
    if (!(variance < chains_[hop.node].position_variance)) return;
    chains_[hop.node] = {from, variance, chains_[from].heading_variance + hop.heading_variance, hop.hypothesis};
    queue.emplace(variance, hop.node);
  };
  chains_.back() = {-1, 0, 0};
  queue.emplace(0, path.size());
  while (!queue.empty()) {
    const auto [variance, node] = queue.top();
    queue.pop();
    if (variance > chains_[node].position_variance) continue;
    for (const int next : {node - 1, node + 1}) {
      if (node == 0 || next < 1 || next > path.size()) continue;
      const Vertex& a = path[std::min(node, next) - 1];
      const Vertex& b = path[std::max(node, next) - 1];
      if (a.segment == b.segment)
        relax(node, {next, b.position_drift - a.position_drift + b.scale_drift - a.scale_drift,
                     b.heading_drift - a.heading_drift});
    }
    for (auto [link, end] = links.equal_range(node); link != end; ++link) relax(node, link->second);
  }
}

double RelativeUncertainty::sigma(int vertex) const {
  return kCaution * std::sqrt(chains_[node_of(vertex)].position_variance);
}

std::vector<int> RelativeUncertainty::hypotheses_to(int vertex) const {
  std::vector<int> hypotheses;
  for (int node = node_of(vertex); node >= 0; node = chains_[node].node) {
    if (chains_[node].hypothesis >= 0) hypotheses.push_back(chains_[node].hypothesis);
  }
  return hypotheses;
}

PriorTest RelativeUncertainty::expect(std::span<const PoseGraph::Ends> ends, const Alignment& gap) const {
  const PoseGraph::Ends& middle = ends[ends.size() / 2];
  const Hop& chain = chains_[node_of(middle.known_vertex)];
  // The objects of one visit share errors, so many of them place it little better than one.
  const double shift_variance = chain.position_variance + gap.shift_variance * static_cast<double>(ends.size());
  const double turn_variance = chain.heading_variance + 2 * gap.turn_variance + square(kLinkTurnSigma);
  const double chi_square = (gap.to - gap.from).squaredNorm() / shift_variance + square(gap.turn) / turn_variance;
  return {chi_square / (2 * square(kCaution)), sigma(middle.known_vertex)};
}

}  // namespace orcvio::mapping
