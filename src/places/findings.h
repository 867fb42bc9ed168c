#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "orcvio/maps.h"
#include "places/path.h"

namespace orcvio::places {

/// From the id of a pass to the key of what it was recognised as: an earlier pass, or an object of the given map.
using Links = std::map<std::int64_t, std::int64_t>;

/// A stretch along which one recognition led to the next. It stands or falls as a whole.
struct Revisit {
  bool in_given_map = false;
  Links links;
  double support = 0;  ///< The evidence for it that owes nothing to any loop.
  double denial = 0;   ///< The strongest against it.
  bool active = false;
  std::optional<Loop> loop;  ///< From the time that it first became active.

  [[nodiscard]] double strength() const { return support - denial; }
};

using Revisits = std::span<const Revisit>;

/// Whether one of them ties the run to the given map.
inline bool locate(Revisits revisits) {
  return std::ranges::any_of(revisits, [](const Revisit& revisit) { return revisit.active && revisit.in_given_map; });
}

/// What the searches so far have made of a survey.
struct Findings {
  std::vector<Revisit> revisits;
  Correction correction;
  std::vector<bool> located_segments;  ///< Of the path as it was at the last search.

  [[nodiscard]] bool located(int segment) const {
    return segment < std::ssize(located_segments) && located_segments[segment];
  }
};

}  // namespace orcvio::places
