#include "pipeline/health.h"

#include "support/time.h"

namespace orcvio {
namespace {

bool plausible(const Estimate& estimate) {
  constexpr double kMostGyroscopeBias = 0.5;
  constexpr double kMostAccelerometerBias = 2;
  constexpr double kMostSpeed = 150;
  // Written so that a number that is not one fails too.
  return estimate.world_from_imu.matrix().allFinite() && estimate.covariance.allFinite() &&
         estimate.gyroscope_bias.norm() < kMostGyroscopeBias &&
         estimate.accelerometer_bias.norm() < kMostAccelerometerBias && estimate.velocity.norm() < kMostSpeed;
}

}  // namespace

Status Health::assess(const FrameReport& report, int corners, const Estimate& estimate) {
  constexpr double kMemory = 0.5;
  constexpr int kFewCorners = 15;
  constexpr double kLongestContradiction = 1;
  constexpr double kLongestBlind = 5;
  const double elapsed = to_seconds(estimate.stamp - last_frame_);
  last_frame_ = estimate.stamp;
  const double fade = std::exp(-elapsed / kMemory);
  accepted_ = fade * accepted_ + report.accepted + (report.at_rest ? corners : 0);
  rejected_ = fade * rejected_ + report.rejected;

  const bool contradicted = report.strained || rejected_ > std::max<double>(accepted_, kFewCorners);
  contradicted_seconds_ = contradicted ? contradicted_seconds_ + std::min(elapsed, kMemory) : 0;
  if (!contradicted && accepted_ >= kFewCorners) last_confirmed_ = estimate.stamp;
  const double blind = to_seconds(estimate.stamp - last_confirmed_);
  if (!plausible(estimate) || contradicted_seconds_ > kLongestContradiction || blind > kLongestBlind) {
    return Status::kLost;
  }
  return contradicted || corners < kFewCorners || blind > 2 * kMemory ? Status::kDegraded : Status::kTracking;
}

}  // namespace orcvio
