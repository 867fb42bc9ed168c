#include "mapping/recogniser.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace orcvio::mapping {
namespace {

constexpr int kMostMatches = 24;

/// The evidence that a hypothesis needs when the pose is known, and by which it must beat every rival.
constexpr double kLeastMargin = 5;
/// Among identical things a rival loses a few objects at the ends of a row by luck, so it must also have less than
/// this share of the winner's evidence.
constexpr double kMostRivalShare = 0.5;

}  // namespace

Recogniser::Recogniser(std::span<const MappedObject> query, const PlaceIndex& index)
    : query_(query), index_(index), verifier_(query, index) {
  int followed = 0;
  for (const PlaceIndex::QuadMatch& lead : index.quad_matches(query)) {
    const auto covers = [&](const Candidate& candidate) {
      int shared = 0;
      for (int i = 0; i < 4; ++i) shared += candidate.hypothesis.has({lead.seen[i], lead.known[i]}) ? 1 : 0;
      return shared >= 3;
    };
    if (std::ranges::any_of(candidates_, covers)) continue;
    std::array<PointPair, 4> corners;
    for (int i = 0; i < 4; ++i) corners[i] = {query[lead.seen[i]].position, index[lead.known[i]].position};
    add(align_rigidly(corners));
    if (++followed == kMostMatches) break;
  }
}

void Recogniser::add(const Alignment& guess) {
  if (std::optional<PlaceHypothesis> hypothesis = verifier_.grow(guess))
    candidates_.push_back({std::move(*hypothesis)});
}

void Recogniser::try_neighbours(int seen, const Alignment& alignment) {
  constexpr int kNeighbours = 7;
  const Vector3& from = query_[seen].position;
  for (const KdTree::Neighbour& near : index_.nearest(alignment.pose() * from, kNeighbours)) {
    const auto covers = [&](const Candidate& candidate) {
      const double turn = std::remainder(candidate.hypothesis.alignment.turn - alignment.turn, 360 * kDegree);
      return candidate.hypothesis.has({seen, near.index}) && std::abs(turn) < 5 * kDegree;
    };
    if (index_[near.index].type != query_[seen].type || std::ranges::any_of(candidates_, covers)) continue;
    add({.from = from, .to = index_[near.index].position, .turn = alignment.turn});
  }
}

Alignment Recogniser::unmoved() const {
  const Vector3& middle = query_[query_.size() / 2].position;
  return {.from = middle, .to = middle};
}

void Recogniser::try_nearby() {
  constexpr std::size_t kSeeds = 3;
  if (query_.empty() || index_.size() == 0) return;
  std::vector<std::pair<double, int>> by_distance;
  by_distance.reserve(query_.size());
  for (int i = 0; i < std::ssize(query_); ++i) {
    by_distance.emplace_back(index_.nearest(query_[i].position, 3).back().squared_distance, i);
  }
  std::ranges::sort(by_distance);
  for (std::size_t i = 0; i < std::min(kSeeds, by_distance.size()); ++i)
    try_neighbours(by_distance[i].second, unmoved());
}

double Recogniser::evidence_needed(const PlaceHypothesis& hypothesis, double sigma) const {
  // Chance has one try for each place that the query could be. With no idea of the pose, it has them again at each
  // search, and may turn the query too.
  constexpr double kBlindTries = 200;
  const double spacing = index_.spacing(hypothesis.pairs.front().known);
  return kLeastMargin + std::log1p(std::min(square(3 * sigma / spacing), kBlindTries * index_.size()));
}

std::optional<Recognition> Recogniser::recognise(const Expect& expect) {
  constexpr int kMostChallenges = 3;
  const auto merit = [&](const Candidate& one) {
    return one.hypothesis.evidence - expect(one.hypothesis).half_chi_square;
  };
  for (int round = 0; round <= kMostChallenges && !candidates_.empty(); ++round) {
    std::vector<double> merits;
    std::ranges::transform(candidates_, std::back_inserter(merits), merit);
    const auto first = std::ranges::max_element(merits);
    Candidate& best = candidates_[first - merits.begin()];
    const PlaceHypothesis& hypothesis = best.hypothesis;
    const PriorTest test = expect(hypothesis);
    if (!test.allows() || *first < evidence_needed(hypothesis, test.sigma)) break;

    if (!std::exchange(best.challenged, true)) {
      // The likeliest rival in a row is the same row, one object further on. The index may not have offered that.
      try_neighbours(hypothesis.pairs[hypothesis.pairs.size() / 3].seen, hypothesis.alignment);
      try_neighbours(hypothesis.pairs[2 * hypothesis.pairs.size() / 3].seen, hypothesis.alignment);
      continue;
    }
    double rival = 0;
    for (std::size_t i = 0; i < merits.size(); ++i) {
      if (!candidates_[i].hypothesis.agrees_with(hypothesis)) rival = std::max(rival, merits[i]);
    }
    if (*first - rival < kLeastMargin || rival > kMostRivalShare * *first) break;
    return Recognition{hypothesis, *first - rival};
  }
  return std::nullopt;
}

double Recogniser::counter_evidence(const Expect& expect) const {
  if (query_.empty()) return 0;
  double best = verifier_.weigh(unmoved()).evidence;
  for (const Candidate& candidate : candidates_) {
    if (expect(candidate.hypothesis).allows()) best = std::max(best, candidate.hypothesis.evidence);
  }
  return std::max(0.0, -best);
}

}  // namespace orcvio::mapping
