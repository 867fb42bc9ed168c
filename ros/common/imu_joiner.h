#pragma once

#include <orcvio/measurements.h>

#include <deque>
#include <optional>

namespace orcvio_ros {

/// Joins a gyroscope and an accelerometer that have topics of their own, by interpolating the force at each rate.
class ImuJoiner {
 public:
  void add_rate(const orcvio::ImuSample& sample);
  void add_force(const orcvio::ImuSample& sample);
  /// Nothing until the accelerometer has passed the next rate. Rates in one of its gaps are left out.
  std::optional<orcvio::ImuSample> next();

 private:
  std::deque<orcvio::ImuSample> rates_;
  std::deque<orcvio::ImuSample> forces_;
};

}  // namespace orcvio_ros
