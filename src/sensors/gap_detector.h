#pragma once

#include <algorithm>

namespace orcvio {

/// Tells a gap in a stream from its usual period, however long that is.
class GapDetector {
 public:
  explicit GapDetector(double shortest_gap) : shortest_gap_(shortest_gap) {}

  /// Takes the seconds from each element to the next.
  bool is_gap(double elapsed) {
    const bool gap = period_ > 0 && elapsed > std::max(3.5 * period_, shortest_gap_);
    period_ = period_ > 0 ? period_ + 0.1 * (std::min(elapsed, 2 * period_) - period_) : elapsed;
    return gap;
  }

 private:
  double shortest_gap_;
  double period_ = 0;
};

}  // namespace orcvio
