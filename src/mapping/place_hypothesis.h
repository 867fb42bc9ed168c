#pragma once

#include <optional>
#include <span>
#include <vector>

#include "mapping/alignment.h"
#include "mapping/evidence.h"
#include "mapping/place_index.h"

namespace orcvio::mapping {

/// An object of the query and one of the index, by their places.
struct Pairing {
  int seen = 0;
  int known = 0;

  auto operator<=>(const Pairing&) const = default;  // NOLINT(modernize-use-nullptr): it compares with a literal 0
};

/// One way to align a query with a map, and the objects that it pairs.
struct PlaceHypothesis {
  Alignment alignment;
  std::vector<Pairing> pairs;  ///< Sorted.
  double evidence = 0;         ///< Of the pairs, less that of the objects that should have a partner and have none.

  [[nodiscard]] bool has(const Pairing& pair) const;
  /// Whether they are two versions of one answer, rather than rivals.
  [[nodiscard]] bool agrees_with(const PlaceHypothesis& other) const;
};

/// Tests guesses of where a query lies on a map. Both must outlive it.
class Verifier {
 public:
  Verifier(std::span<const MappedObject> query, const PlaceIndex& index);

  /// Grows a guess that holds near its pivot over the whole query. Nothing if fewer than three objects agree.
  [[nodiscard]] std::optional<PlaceHypothesis> grow(const Alignment& guess) const;

  /// Takes the alignment as it is.
  [[nodiscard]] PlaceHypothesis weigh(const Alignment& alignment) const;

 private:
  /// The error that is allowed grows with the distance from the pivot.
  PlaceHypothesis pair_up(const Alignment& alignment, double error_per_metre, std::vector<PointPair>* points) const;
  [[nodiscard]] int count_misses(const PlaceHypothesis& hypothesis) const;

  std::span<const MappedObject> query_;
  const PlaceIndex& index_;
  std::vector<Similarity> similarities_;
};

}  // namespace orcvio::mapping
