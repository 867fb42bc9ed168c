#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "mapping/path.h"
#include "orcvio/maps.h"

namespace orcvio::mapping {

/// From the id of a track to the key of what it was recognised as: an earlier track, or an object of the given map.
using Links = std::map<std::int64_t, std::int64_t>;

/// A run of recognitions of which each led to the next. It is accepted or undone as a whole.
struct LoopHypothesis {
  bool in_given_map = false;
  Links links;
  double support = 0;           ///< The evidence for it that owes nothing to any loop.
  double counter_evidence = 0;  ///< The strongest against it.
  bool active = false;
  std::optional<Loop> loop;  ///< From the time that it first became active.

  [[nodiscard]] double strength() const { return support - counter_evidence; }
};

using LoopHypotheses = std::span<const LoopHypothesis>;

/// Whether one of them ties the run to the given map.
inline bool ties_to_given_map(LoopHypotheses hypotheses) {
  return std::ranges::any_of(
      hypotheses, [](const LoopHypothesis& hypothesis) { return hypothesis.active && hypothesis.in_given_map; });
}

/// The result of the loop searches so far.
struct LoopState {
  std::vector<LoopHypothesis> hypotheses;
  Correction correction;
  std::vector<bool> located_segments;  ///< Of the path as it was at the last search.

  [[nodiscard]] bool located(int segment) const {
    return segment < std::ssize(located_segments) && located_segments[segment];
  }
};

}  // namespace orcvio::mapping
