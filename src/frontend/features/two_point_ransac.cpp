#include "frontend/features/two_point_ransac.h"

#include <algorithm>
#include <limits>

namespace orcvio {

void TwoPointRansac::measure(std::span<const RayPair> pairs, const Vector3& travel) {
  errors_.resize(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    errors_[i] = square(travel.dot(normals_[i])) / (1 + 1e-6 - square(travel.dot(pairs[i].before)));
  }
}

const std::vector<bool>& TwoPointRansac::inliers(std::span<const RayPair> pairs, double tolerance) {
  constexpr int kTrials = 24;  // With half the pairs wrong, all fail once in a thousand frames.
  constexpr std::size_t kLeastPairs = 8;
  constexpr double kMedianToLimit = 5;
  inliers_.assign(pairs.size(), true);
  if (pairs.size() < kLeastPairs) return inliers_;
  normals_.clear();
  for (const RayPair& pair : pairs) normals_.push_back(pair.before.cross(pair.after));

  Vector3 best = Vector3::Zero();
  double least_cost = std::numeric_limits<double>::infinity();
  for (int trial = 0; trial < kTrials; ++trial) {
    const Vector3& first = normals_[random_() % pairs.size()];
    const Vector3 travel = first.cross(normals_[random_() % pairs.size()]);
    if (travel.squaredNorm() == 0) continue;
    measure(pairs, travel.normalized());
    double cost = 0;
    for (const double error : errors_) cost += std::min(error, square(tolerance));
    if (cost < least_cost) least_cost = cost, best = travel.normalized();
  }

  measure(pairs, best);
  sorted_ = errors_;
  const auto middle = sorted_.begin() + sorted_.size() / 2;
  std::nth_element(sorted_.begin(), middle, sorted_.end());
  const double limit = std::max(square(tolerance), square(kMedianToLimit) * *middle);
  for (std::size_t i = 0; i < pairs.size(); ++i) inliers_[i] = errors_[i] <= limit;
  return inliers_;
}

}  // namespace orcvio
