#pragma once

#include <deque>
#include <functional>

#include "mapping/place_hypothesis.h"

namespace orcvio::mapping {

/// A query has at most this many objects, which bounds its cost.
constexpr int kMostInQuery = 30;

/// How one hypothesis compares with the pose that the odometry expects of the query.
struct PriorTest {
  double half_chi_square = 0;  ///< Half the chi-square of the hypothesis's distance from the expected pose.
  double sigma = std::numeric_limits<double>::infinity();  ///< Of the expected position.

  [[nodiscard]] bool allows() const { return half_chi_square < 8; }
};

struct Recognition {
  PlaceHypothesis hypothesis;
  double margin = 0;  ///< The evidence by which it beats its best rival, or chance if that is better.
};

/// Finds where a query lies on a map, and refuses to say if it could lie elsewhere. Both must outlive it.
class Recogniser {
 public:
  using Expect = std::function<PriorTest(const PlaceHypothesis&)>;

  /// Follows the index's best matches of quads.
  Recogniser(std::span<const MappedObject> query, const PlaceIndex& index);

  /// For a query that is roughly in the map's frame already: tries it where it is and a little way off.
  void try_nearby();

  /// The one hypothesis that stands out. With no `expect`, nothing is known of the pose.
  std::optional<Recognition> recognise(const Expect& expect = [](const PlaceHypothesis&) { return PriorTest{}; });

  /// How strongly the objects deny that the query lies anywhere that `expect` allows; 0 if they do not.
  [[nodiscard]] double counter_evidence(const Expect& expect) const;

 private:
  struct Candidate {
    PlaceHypothesis hypothesis;
    bool challenged = false;
  };

  void add(const Alignment& guess);
  /// Tries the object on each known one near where `alignment` puts it.
  void try_neighbours(int seen, const Alignment& alignment);
  [[nodiscard]] Alignment unmoved() const;
  [[nodiscard]] double evidence_needed(const PlaceHypothesis& hypothesis, double sigma) const;

  std::span<const MappedObject> query_;
  const PlaceIndex& index_;
  Verifier verifier_;
  std::deque<Candidate> candidates_;
};

}  // namespace orcvio::mapping
