#include "odometry/initialization/bundle_solution.h"

namespace orcvio {

FilterSeed make_seed(std::span<const FeatureFrame> keyframes, const BundleSolution& solution, const Pose& change) {
  FilterSeed start;
  const int count = static_cast<int>(solution.covariance.rows() - 7) / 9;
  for (std::size_t k = keyframes.size() - count; k < keyframes.size(); ++k) {
    start.keyframes.push_back({keyframes[k], moved(change, solution.motion.states[k])});
  }
  start.time_offset = solution.motion.time_offset;
  start.typical_inverse_depth = solution.motion.typical_inverse_depth;
  start.imu_noise = solution.imu_noise;
  FilterSeed::Fit& fit = start.fit.emplace(FilterSeed::Fit());
  fit.pivot = change.translation();
  fit.scale_unknown = solution.scale.sigma > kWidestScaleSigma;
  fit.covariance = solution.covariance;
  fit.by_size_bias = solution.scale.object_share * solution.by_log_scale;
  fit.by_other_cameras = solution.by_other_cameras;
  const Matrix3 turn = change.linear();
  for (int at = 0; at < 9 * count; at += 3) {
    fit.covariance.middleRows<3>(at) = turn.lazyProduct(fit.covariance.middleRows<3>(at)).eval();
    fit.covariance.middleCols<3>(at) = fit.covariance.middleCols<3>(at).lazyProduct(turn.transpose()).eval();
    fit.by_size_bias.segment<3>(at) = turn * fit.by_size_bias.segment<3>(at);
    for (auto column : fit.by_other_cameras.colwise()) column.segment<3>(at) = turn * column.segment<3>(at);
  }
  return start;
}

}  // namespace orcvio
