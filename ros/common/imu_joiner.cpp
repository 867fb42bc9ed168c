#include "imu_joiner.h"

namespace orcvio_ros {
namespace {

/// Keeps the stamps rising. An earlier one means that the clock was set back, or that the last one was astray.
void append_reading(const orcvio::ImuSample& reading, std::deque<orcvio::ImuSample>& readings) {
  constexpr std::size_t kMostReadings = 2000;
  while (!readings.empty() && readings.back().stamp >= reading.stamp) readings.pop_back();
  if (readings.size() == kMostReadings) readings.pop_front();
  readings.push_back(reading);
}

}  // namespace

void ImuJoiner::add_rate(const orcvio::ImuSample& sample) { append_reading(sample, rates_); }

void ImuJoiner::add_force(const orcvio::ImuSample& sample) {
  if (sample.specific_force.allFinite()) append_reading(sample, forces_);
}

std::optional<orcvio::ImuSample> ImuJoiner::next() {
  constexpr orcvio::Timestamp kLongestGap = 100'000'000;
  while (!rates_.empty()) {
    orcvio::ImuSample sample = rates_.front();
    while (forces_.size() > 1 && forces_[1].stamp < sample.stamp) forces_.pop_front();
    if (forces_.size() < 2) break;
    rates_.pop_front();
    const orcvio::Timestamp gap = forces_[1].stamp - forces_[0].stamp;
    if (sample.stamp < forces_[0].stamp || gap > kLongestGap) continue;
    const double share = static_cast<double>(sample.stamp - forces_[0].stamp) / static_cast<double>(gap);
    sample.specific_force = (1 - share) * forces_[0].specific_force + share * forces_[1].specific_force;
    return sample;
  }
  return std::nullopt;
}

}  // namespace orcvio_ros
