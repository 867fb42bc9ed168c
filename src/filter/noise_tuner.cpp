#include "filter/noise_tuner.h"

#include <algorithm>

namespace orcvio {
namespace {

double next_log_factor(double log_factor, double surprise, double seconds) {
  constexpr double kRate = 0.5;
  constexpr double kTolerated = 1.3;  // Above one, so that chance alone does not raise a noise that is right.
  constexpr double kGreatestSurprise = 8;
  constexpr double kGreatestFactor = 20;
  const double step = kRate * std::min(seconds, 0.1) * (std::min(surprise, kGreatestSurprise) - kTolerated);
  return std::clamp(log_factor + step, 0.0, std::log(kGreatestFactor));
}

}  // namespace

void NoiseTuner::add(const Surprise& surprise, double seconds) {
  log_gyroscope_factor_ = next_log_factor(log_gyroscope_factor_, surprise.orientation, seconds);
  log_accelerometer_factor_ = next_log_factor(log_accelerometer_factor_, surprise.velocity, seconds);
}

ImuNoise NoiseTuner::tuned(ImuNoise declared) const {
  declared.gyroscope_noise_density *= std::exp(log_gyroscope_factor_);
  declared.accelerometer_noise_density *= std::exp(log_accelerometer_factor_);
  return declared;
}

}  // namespace orcvio
