#pragma once

#include "filter/filter.h"

namespace orcvio {

/// Judges a running filter by whether the images still agree with it.
class Health {
 public:
  explicit Health(Timestamp start) : last_frame_(start), last_confirmed_(start) {}

  Status assess(const FrameReport& report, int corners, const Estimate& estimate);
  /// Whether the images speak against the estimate, rather than only failing to confirm it.
  [[nodiscard]] bool contradicted() const { return contradicted_seconds_ > 0; }

 private:
  Timestamp last_frame_;
  Timestamp last_confirmed_;
  // Counts that fade over about half a second.
  double accepted_ = 0;
  double rejected_ = 0;
  double contradicted_seconds_ = 0;
};

}  // namespace orcvio
