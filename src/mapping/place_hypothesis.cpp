#include "mapping/place_hypothesis.h"

#include <algorithm>
#include <cmath>

namespace orcvio::mapping {
namespace {

/// Odometry bends a query by about this share of its length.
constexpr double kOdometryBend = 0.004;

/// Whether the point lies between two of the others, both within `reach`. Whoever mapped those looked at it too.
bool surrounded(const Vector3& point, std::span<const Vector3> others, double reach) {
  std::vector<Vector2> arms;
  for (const Vector3& other : others) {
    if ((other - point).squaredNorm() > square(reach)) continue;
    const Vector2 arm = (other - point).head<2>();
    if (std::ranges::any_of(arms, [&](const Vector2& earlier) { return earlier.dot(arm) < 0; })) return true;
    arms.push_back(arm);
  }
  return false;
}

std::vector<Vector3> placed_positions(std::span<const MappedObject> query, const Alignment& alignment) {
  const Matrix3 change = (1 + alignment.stretch) * turn_by(alignment.turn);
  std::vector<Vector3> positions;
  positions.reserve(query.size());
  for (const MappedObject& seen : query)
    positions.emplace_back(alignment.to + change * (seen.position - alignment.from));
  return positions;
}

}  // namespace

bool PlaceHypothesis::has(const Pairing& pair) const { return std::ranges::binary_search(pairs, pair); }

bool PlaceHypothesis::agrees_with(const PlaceHypothesis& other) const {
  const auto shared = std::ranges::count_if(pairs, [&](const Pairing& pair) { return other.has(pair); });
  return 2 * shared >= std::min(std::ssize(pairs), std::ssize(other.pairs));
}

Verifier::Verifier(std::span<const MappedObject> query, const PlaceIndex& index) : query_(query), index_(index) {
  std::vector<const MappedObject*> crowd = index.sample();
  for (const MappedObject& seen : query) crowd.push_back(&seen);
  for (const MappedObject& seen : query) similarities_.emplace_back(seen, crowd);
}

std::optional<PlaceHypothesis> Verifier::grow(const Alignment& guess) const {
  constexpr std::size_t kLeastPairs = 3;
  Alignment alignment = guess;
  for (const double error_per_metre : {0.035, 0.015, 0.007}) {
    std::vector<PointPair> points;
    if (pair_up(alignment, error_per_metre, &points).pairs.size() < kLeastPairs) return std::nullopt;
    alignment = align(points);
  }
  PlaceHypothesis hypothesis = weigh(alignment);
  if (hypothesis.pairs.size() < kLeastPairs) return std::nullopt;
  return hypothesis;
}

PlaceHypothesis Verifier::weigh(const Alignment& alignment) const {
  PlaceHypothesis hypothesis = pair_up(alignment, kOdometryBend, nullptr);
  hypothesis.evidence += kMissEvidence * count_misses(hypothesis);
  return hypothesis;
}

PlaceHypothesis Verifier::pair_up(const Alignment& alignment, double error_per_metre,
                                  std::vector<PointPair>* points) const {
  constexpr int kCandidates = 3;
  struct Candidate {
    double evidence;
    Pairing pair;
    Matrix3 covariance;
  };
  const Matrix3 turn = turn_by(alignment.turn);
  const std::vector<Vector3> positions = placed_positions(query_, alignment);
  std::vector<Candidate> candidates;
  for (int i = 0; i < std::ssize(query_); ++i) {
    const MappedObject& seen = query_[i];
    Matrix3 own = turn * seen.covariance * turn.transpose();
    own.diagonal().array() += square(error_per_metre) * (seen.position - alignment.from).squaredNorm();
    for (const KdTree::Neighbour& near : index_.nearest(positions[i], kCandidates)) {
      const MappedObject& known = index_[near.index];
      if (known.type != seen.type || near.squared_distance > square(2 * seen.side)) continue;
      const Matrix3 covariance = own + known.covariance;
      double evidence =
          pose_evidence(known.position - positions[i], covariance, known.heading - seen.heading - alignment.turn,
                        known.heading_variance + seen.heading_variance, index_.spacing(near.index));
      if (std::isfinite(evidence)) evidence += similarities_[i].evidence(known);
      if (evidence > 2 * kMissEvidence) candidates.push_back({evidence, {i, near.index}, covariance});
    }
  }
  std::ranges::stable_sort(candidates, std::greater{}, &Candidate::evidence);

  PlaceHypothesis hypothesis{alignment, {}};
  for (const auto& [evidence, pair, covariance] : candidates) {
    const auto clashes = [&own = pair](const Pairing& other) {
      return other.seen == own.seen || other.known == own.known;
    };
    if (std::ranges::any_of(hypothesis.pairs, clashes)) continue;
    hypothesis.pairs.push_back(pair);
    hypothesis.evidence += evidence;
    if (points != nullptr) points->push_back({query_[pair.seen].position, index_[pair.known].position, covariance});
  }
  std::ranges::sort(hypothesis.pairs);
  return hypothesis;
}

int Verifier::count_misses(const PlaceHypothesis& hypothesis) const {
  constexpr int kSurroundings = 6;
  constexpr double kReach = 2;  // Spacings.
  const auto paired = [&](int Pairing::*side, int index) {
    return std::ranges::find(hypothesis.pairs, index, side) != hypothesis.pairs.end();
  };
  const std::vector<Vector3> positions = placed_positions(query_, hypothesis.alignment);
  std::vector<int> passed;
  int misses = 0;
  for (int i = 0; i < std::ssize(query_); ++i) {
    std::vector<Vector3> around;
    double spacing = 0;
    for (const KdTree::Neighbour& near : index_.nearest(positions[i], kSurroundings)) {
      around.push_back(index_[near.index].position);
      spacing = std::max(spacing, index_.spacing(near.index));
      passed.push_back(near.index);
    }
    if (!paired(&Pairing::seen, i) && surrounded(positions[i], around, kReach * spacing)) ++misses;
  }
  std::ranges::sort(passed);
  passed.erase(std::unique(passed.begin(), passed.end()), passed.end());
  for (const int known : passed) {
    const double reach = kReach * index_.spacing(known);
    if (!paired(&Pairing::known, known) && surrounded(index_[known].position, positions, reach)) ++misses;
  }
  return misses;
}

}  // namespace orcvio::mapping
