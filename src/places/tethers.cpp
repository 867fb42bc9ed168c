#include "places/tethers.h"

#include <algorithm>
#include <cmath>
#include <queue>

namespace orcvio::places {
namespace {

/// Real odometry has bad moments that its covariance knows nothing of.
constexpr double kCaution = 1.5;
/// How well a revisit fixes the heading.
constexpr double kLinkTurnSigma = 0.4 * kDegree;

}  // namespace

std::multimap<int, Tethers::Hop> Tethers::link_hops(const Survey& survey, Revisits revisits) {
  std::multimap<int, Hop> hops;
  for (int i = 0; i < std::ssize(revisits); ++i) {
    const Revisit& revisit = revisits[i];
    if (!revisit.active) continue;
    for (const auto& [seen, known, known_keyframe] : survey.ends(revisit.links, revisit.in_given_map)) {
      const double variance = seen->landmark.variance() + known.variance();
      hops.emplace(node_of(seen->keyframe), Hop{node_of(known_keyframe), variance, square(kLinkTurnSigma), i});
      hops.emplace(node_of(known_keyframe), Hop{node_of(seen->keyframe), variance, square(kLinkTurnSigma), i});
    }
  }
  return hops;
}

Tethers::Tethers(const Survey& survey, Revisits revisits) : chains_(node_of(survey.path.size())) {
  const Path& path = survey.path;
  const std::multimap<int, Hop> links = link_hops(survey, revisits);

  // Dijkstra's algorithm. An error of heading moves the newest keyframe by its distance from where it was made.
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> queue;
  const auto relax = [&](int from, const Hop& hop) {
    const Vector3& where = path[(from > 0 ? from : hop.node) - 1].position;
    const double lever = (path.back().position - where).head<2>().squaredNorm();
    const double variance = chains_[from].position_variance + hop.position_variance + hop.heading_variance * lever;
    if (!(variance < chains_[hop.node].position_variance)) return;
    chains_[hop.node] = {from, variance, chains_[from].heading_variance + hop.heading_variance, hop.revisit};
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
      const Keyframe& a = path[std::min(node, next) - 1];
      const Keyframe& b = path[std::max(node, next) - 1];
      if (a.segment == b.segment) relax(node, {next, b.wander - a.wander + b.creep - a.creep, b.veer - a.veer});
    }
    for (auto [link, end] = links.equal_range(node); link != end; ++link) relax(node, link->second);
  }
}

double Tethers::sigma(int keyframe) const { return kCaution * std::sqrt(chains_[node_of(keyframe)].position_variance); }

std::vector<int> Tethers::revisits_to(int keyframe) const {
  std::vector<int> revisits;
  for (int node = node_of(keyframe); node >= 0; node = chains_[node].node) {
    if (chains_[node].revisit >= 0) revisits.push_back(chains_[node].revisit);
  }
  return revisits;
}

Expectation Tethers::expect(std::span<const Survey::Ends> ends, const Alignment& gap) const {
  const Survey::Ends& middle = ends[ends.size() / 2];
  const Hop& chain = chains_[node_of(middle.known_keyframe)];
  // The objects of one visit share errors, so many of them place it little better than one.
  const double shift_variance = chain.position_variance + gap.shift_variance * static_cast<double>(ends.size());
  const double turn_variance = chain.heading_variance + 2 * gap.turn_variance + square(kLinkTurnSigma);
  const double chi_square = (gap.to - gap.from).squaredNorm() / shift_variance + square(gap.turn) / turn_variance;
  return {chi_square / (2 * square(kCaution)), sigma(middle.known_keyframe)};
}

}  // namespace orcvio::places
