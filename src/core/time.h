#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>

namespace orcvio {

inline double to_seconds(std::int64_t nanoseconds) { return 1e-9 * static_cast<double>(nanoseconds); }
inline std::int64_t to_nanoseconds(double seconds) { return std::llround(1e9 * seconds); }

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace orcvio
