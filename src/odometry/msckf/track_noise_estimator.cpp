#include "odometry/msckf/track_noise_estimator.h"

#include <algorithm>

#include "core/statistics.h"

namespace orcvio {

void TrackNoiseEstimator::vote(const Triangulation& fit) {
  constexpr std::size_t kLeastDriftViews = 4;
  // The median of `excess` over the drift's variance. It is low, as the point's depth absorbs much of the drift, and is
  // set so that the estimate is 1.5 times the median track's drift, which is near the mean of real tracks.
  constexpr double kMedianShare = 0.3;
  // And that of the squared distance between the first and last residuals over its mean between neighbours, when the
  // noise is white: ln 2, less what the point takes up at the ends.
  constexpr double kWhiteMedianShare = 0.45;
  white_votes_ += fit.cost > chi_square_quantile(fit.degrees_of_freedom(), 0) ? 1 : -1;
  if (fit.rows.size() < kLeastDriftViews) return;

  // A variogram: white noise parts neighbouring residuals as much as the first and the last, and drift does not.
  const double steps = static_cast<double>(fit.rows.size() - 1);
  double neighbours = 0;
  for (std::size_t k = 1; k < fit.rows.size(); ++k) {
    neighbours += (fit.rows[k].residual - fit.rows[k - 1].residual).squaredNorm() / steps;
  }
  const double excess =
      (fit.rows.back().residual - fit.rows.front().residual).squaredNorm() - kWhiteMedianShare * neighbours;
  drift_votes_ += excess > kMedianShare * fit.rows.front().drift * (1 - 1 / steps) ? 1 : -1;
}

void TrackNoiseEstimator::count_votes() {
  constexpr double kWhiteStep = 0.004;
  // Slow, so that it cannot explain away a filter that has just gone wrong.
  constexpr double kLargestWhiteStep = 0.02;
  constexpr double kQuietest = 0.25;
  constexpr double kNoisiest = 4;
  constexpr double kDriftStep = 0.005;
  constexpr double kLargestDriftStep = 0.2;
  constexpr double kLeastDrift = 0.001;
  constexpr double kMostDrift = 4;
  noise_.white *= std::exp(std::clamp(kWhiteStep * white_votes_, -kLargestWhiteStep, kLargestWhiteStep));
  noise_.white = std::clamp(noise_.white, kQuietest * declared_white_, kNoisiest * declared_white_);
  noise_.drift *= std::exp(std::clamp(kDriftStep * drift_votes_, -kLargestDriftStep, kLargestDriftStep));
  if (noise_.drift > 0) noise_.drift = std::clamp(noise_.drift, kLeastDrift, kMostDrift);
  white_votes_ = drift_votes_ = 0;
}

}  // namespace orcvio
