#include "tools/report/html/history.h"

#include <algorithm>
#include <cmath>

namespace orcvio {
namespace {

PlotSample plot_sample(const ObservedFrame& observed) {
  const Estimate& estimate = observed.estimate;
  const Eigen::Matrix<double, 6, 1> variance = estimate.covariance.diagonal();
  // A pose that was given, not estimated, comes without a covariance, a velocity and biases.
  const double known = estimate.has_pose() && variance.sum() > 0 ? 1 : std::nan("");
  return {.stamp = estimate.stamp,
          .status = estimate.status,
          .reason = estimate.reason,
          .milliseconds = static_cast<float>(1e3 * observed.seconds),
          .corners = static_cast<float>(observed.features.size()),
          .boxes = static_cast<float>(observed.detections.size()),
          .speed = static_cast<float>(known * estimate.velocity.norm()),
          .position_sigma = static_cast<float>(known * std::sqrt(variance.head<3>().sum())),
          .heading_sigma = static_cast<float>(known * std::sqrt(variance[5])),
          .tilt_sigma = static_cast<float>(known * std::sqrt(variance[3] + variance[4])),
          .scale_sigma = static_cast<float>(known * estimate.scale_sigma),
          .gyroscope_bias = (known * estimate.gyroscope_bias).cast<float>(),
          .accelerometer_bias = (known * estimate.accelerometer_bias).cast<float>()};
}

PlotSample merged(PlotSample first, const PlotSample& second) {
  if (second.status > first.status) first.reason = second.reason;
  first.status = std::max(first.status, second.status);
  first.milliseconds = std::max(first.milliseconds, second.milliseconds);
  return first;
}

}  // namespace

void RunHistory::add(const ObservedFrame& observed) {
  if (frames_ > 0 && observed.estimate.stamp <= last_stamp_) return;  // The estimator dropped it too.
  last_stamp_ = observed.estimate.stamp;
  add_sample(plot_sample(observed));
  reel_.add(observed);
}

void RunHistory::add_sample(const PlotSample& sample) {
  if (frames_++ % frames_per_sample_ != 0) {
    samples_.back() = merged(samples_.back(), sample);
    return;
  }
  if (samples_.size() == kMostSamples) {
    for (std::size_t i = 0; i < kMostSamples / 2; ++i) samples_[i] = merged(samples_[2 * i], samples_[2 * i + 1]);
    samples_.resize(kMostSamples / 2);
    frames_per_sample_ *= 2;
  }
  samples_.push_back(sample);
}

}  // namespace orcvio
