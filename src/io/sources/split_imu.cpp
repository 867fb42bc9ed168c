#include "io/sources/formats.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "core/time.h"

namespace orcvio {
namespace {

/// The accelerometer's readings around an instant that moves on.
class ForceWindow {
 public:
  explicit ForceWindow(ImuSource source) : source_(std::move(source)) {}

  std::optional<Eigen::Vector3d> at(Timestamp stamp) {
    constexpr Timestamp kLongestGap = 100'000'000;
    while (fill() && readings_[1].stamp < stamp) readings_.pop_front();
    if (readings_.size() < 2) return std::nullopt;
    const ImuSample& before = readings_[0];
    const ImuSample& after = readings_[1];
    // A stamp that is just out of order still gets a value, so that its sample can be put back in order.
    if (stamp < before.stamp - kLongestGap / 10 || after.stamp - before.stamp > kLongestGap) return std::nullopt;
    const double share = std::max(0.0, to_seconds(stamp - before.stamp) / to_seconds(after.stamp - before.stamp));
    return (1 - share) * before.specific_force + share * after.specific_force;
  }

 private:
  /// Holds a third reading, which shows up a second whose stamp is astray. Returns whether there are two.
  bool fill() {
    while (readings_.size() < 3) {
      const std::optional<ImuSample> reading = source_();
      if (!reading) break;
      if (!reading->specific_force.allFinite()) continue;
      if (readings_.size() == 2 && reading->stamp > readings_[0].stamp && reading->stamp < readings_[1].stamp) {
        readings_.pop_back();
      }
      if (readings_.empty() || reading->stamp > readings_.back().stamp) readings_.push_back(*reading);
    }
    return readings_.size() >= 2;
  }

  ImuSource source_;
  std::deque<ImuSample> readings_;
};

}  // namespace

ImuSource join_imu(ImuSource gyroscope, ImuSource accelerometer) {
  return [rates = std::move(gyroscope), forces = ForceWindow(std::move(accelerometer)), started = false,
          next = std::optional<ImuSample>()]() mutable -> std::optional<ImuSample> {
    constexpr Timestamp kAstray = 1'000'000'000;
    if (!std::exchange(started, true)) next = rates();
    while (next) {
      const ImuSample rate = *next;
      next = rates();
      if (next && rate.stamp > next->stamp + kAstray) continue;  // It would use up the accelerometer's readings.
      if (const auto force = forces.at(rate.stamp)) return ImuSample{rate.stamp, rate.angular_velocity, *force};
    }
    return std::nullopt;
  };
}

}  // namespace orcvio
