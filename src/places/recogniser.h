#pragma once

#include <deque>
#include <functional>

#include "places/placement.h"

namespace orcvio::places {

/// A query has at most this many landmarks, which bounds its cost.
constexpr int kMostInQuery = 30;

/// What was known of the query's pose before it was looked for, as that bears on one placement.
struct Expectation {
  double surprise = 0;  ///< Half the chi-square of the placement's distance from the expected pose.
  double sigma = std::numeric_limits<double>::infinity();  ///< Of the expected position.

  [[nodiscard]] bool allows() const { return surprise < 8; }
};

struct Recognition {
  Placement placement;
  double margin = 0;  ///< The evidence by which it beats its best rival, or chance if that is better.
};

/// Finds where a query lies on a map, and refuses to say if it could lie elsewhere. Both must outlive it.
class Recogniser {
 public:
  using Expect = std::function<Expectation(const Placement&)>;

  /// Follows the index's best leads.
  Recogniser(std::span<const Landmark> query, const PlaceIndex& index);

  /// For a query that is roughly in the map's frame already: tries it where it is and a little way off.
  void try_nearby();

  /// The one placement that stands out. With no `expect`, nothing is known of the pose.
  std::optional<Recognition> recognise(const Expect& expect = [](const Placement&) { return Expectation{}; });

  /// How strongly the objects deny that the query lies anywhere that `expect` allows; 0 if they do not.
  [[nodiscard]] double denial(const Expect& expect) const;

 private:
  struct Candidate {
    Placement placement;
    bool challenged = false;
  };

  void add(const Alignment& guess);
  /// Tries the landmark on each known one near where `alignment` puts it.
  void try_neighbours(int seen, const Alignment& alignment);
  [[nodiscard]] Alignment unmoved() const;
  [[nodiscard]] double evidence_needed(const Placement& placement, double sigma) const;

  std::span<const Landmark> query_;
  const PlaceIndex& index_;
  Verifier verifier_;
  std::deque<Candidate> candidates_;
};

}  // namespace orcvio::places
