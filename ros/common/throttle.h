#pragma once

#include <chrono>
#include <optional>

namespace orcvio_ros {

/// Spaces out a message that would fill the log. It goes by the wall's clock, as a bag's may stand still.
class Throttle {
 public:
  bool is_due() {
    constexpr std::chrono::seconds kInterval(5);
    const auto now = std::chrono::steady_clock::now();
    if (last_ && now < *last_ + kInterval) return false;
    last_ = now;
    return true;
  }

 private:
  std::optional<std::chrono::steady_clock::time_point> last_;
};

}  // namespace orcvio_ros
