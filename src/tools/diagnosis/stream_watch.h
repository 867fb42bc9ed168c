#pragma once

#include <string>
#include <vector>

#include "orcvio/pose.h"

namespace orcvio {

/// The span, rate and gaps of a stream's stamps.
class StreamWatch {
 public:
  /// Returns false, and only counts the stamp, unless it is later than all before it.
  bool add(Timestamp stamp);

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] Timestamp first() const { return first_; }
  [[nodiscard]] Timestamp last() const { return last_; }
  /// One line; `items` is what the stream holds, such as "frames".
  [[nodiscard]] std::string overview(const std::string& items) const;

 private:
  std::size_t count_ = 0;
  std::size_t disordered_ = 0;
  Timestamp first_ = 0;
  Timestamp last_ = 0;
  std::vector<double> first_steps_;  ///< They give the rate, against which gaps are measured.
  double least_gap_ = 0;
  std::size_t later_gaps_ = 0;
  double longest_step_ = 0;
  Timestamp longest_step_start_ = 0;
};

}  // namespace orcvio
