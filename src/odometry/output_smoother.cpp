#include "odometry/output_smoother.h"

#include "core/lie.h"

namespace orcvio {
namespace {

Vector3 shortened(const Vector3& vector, double by) {
  return vector.norm() > by ? Vector3(vector - by * vector.normalized()) : Vector3::Zero();
}

}  // namespace

void OutputSmoother::absorb(const Vector3& shift, const Vector3& turn) {
  shift_ += shift;
  turn_ += turn;
}

void OutputSmoother::advance(double seconds, double speed, double scale_sigma) {
  // What is released is an error in the published motion, so it gets only part of what the promise of `tracking`
  // leaves after the doubt about the scale.
  constexpr double kMostShare = 0.09;
  constexpr double kLeastShare = 0.01;
  constexpr double kSharePerSigma = 2.5;
  constexpr double kTurnRate = 0.1;  // rad/s
  const double share = std::max(kLeastShare, kMostShare - kSharePerSigma * scale_sigma);
  shift_ = shortened(shift_, share * speed * seconds);
  turn_ = shortened(turn_, kTurnRate * seconds);
}

Estimate OutputSmoother::published(Estimate best) const {
  if (!best.has_pose()) return best;
  const Pose map_from_imu = best.map_from_world * best.world_from_imu;
  best.world_from_imu.translation() -= shift_;
  best.world_from_imu.linear() = exp_so3(-turn_) * best.world_from_imu.linear();
  best.map_from_world = map_from_imu * best.world_from_imu.inverse();
  Vector6 offset;
  offset << shift_, turn_;
  best.covariance += offset * offset.transpose();
  return best;
}

}  // namespace orcvio
