#pragma once

#include <optional>
#include <span>
#include <vector>

#include "places/alignment.h"
#include "places/evidence.h"
#include "places/place_index.h"

namespace orcvio::places {

/// A landmark of the query and one of the index, by their places.
struct Pairing {
  int seen = 0;
  int known = 0;

  auto operator<=>(const Pairing&) const = default;  // NOLINT(modernize-use-nullptr): it compares with a literal 0
};

/// One way to lay a query on a map.
struct Placement {
  Alignment alignment;
  std::vector<Pairing> pairs;  ///< Sorted.
  double evidence = 0;         ///< Of the pairs, less that of the objects that should have a partner and have none.

  [[nodiscard]] bool has(const Pairing& pair) const;
  /// Whether they are two versions of one answer, rather than rivals.
  [[nodiscard]] bool agrees_with(const Placement& other) const;
};

/// Tests guesses of where a query lies on a map. Both must outlive it.
class Verifier {
 public:
  Verifier(std::span<const Landmark> query, const PlaceIndex& index);

  /// Grows a guess that holds near its pivot over the whole query. Nothing if fewer than three objects agree.
  [[nodiscard]] std::optional<Placement> grow(const Alignment& guess) const;

  /// Takes the alignment as it is.
  [[nodiscard]] Placement weigh(const Alignment& alignment) const;

 private:
  /// `bend` is the error that is allowed for each metre from the pivot.
  Placement pair_up(const Alignment& alignment, double bend, std::vector<PointPair>* points) const;
  [[nodiscard]] int count_misses(const Placement& placement) const;

  std::span<const Landmark> query_;
  const PlaceIndex& index_;
  std::vector<Resemblance> resemblances_;
};

}  // namespace orcvio::places
