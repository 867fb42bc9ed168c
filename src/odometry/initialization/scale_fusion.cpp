#include "odometry/initialization/scale_fusion.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/lie.h"

namespace orcvio {
namespace {

// The posterior is kept on a grid of logarithms of the factor.
constexpr double kGridStep = 0.005;
constexpr int kGridReach = 700;
constexpr int kGridSize = 2 * kGridReach + 1;

/// Accelerometers are calibrated to about this share of their reading.
constexpr double kAccelerometerGainSigma = 0.005;
/// Of the gap between the two bounds on its scale.
constexpr double kGapSigmaShare = 0.4;
/// The chance that an object moves or is not of its class, and the spread of its vote if so.
constexpr double kStrayVoteShare = 0.3;
constexpr double kStrayVoteSigma = 0.7;

double grid_point(int index) { return (index - kGridReach) * kGridStep; }

double normal_density(double offset, double sigma) { return std::exp(-0.5 * square(offset / sigma)) / sigma; }

/// Student's t with five degrees of freedom.
double heavy_tailed_likelihood(const ScaleEvidence& evidence, double log_factor) {
  const double base =
      1 + std::min(evidence.information, 1 / square(kGridStep)) * square(log_factor - evidence.log_factor) / 5;
  return 1 / (base * base * base);
}

std::vector<double> object_likelihood(std::span<const ScaleEvidence> votes) {
  std::vector<double> agreement(kGridSize, 1.0);
  if (votes.empty()) return agreement;
  for (const ScaleEvidence& vote : votes) {
    const double sigma = 1 / std::sqrt(vote.information);
    for (int i = 0; i < kGridSize; ++i) {
      // The strays' density is taken as flat, so that they pull no way.
      const double offset = grid_point(i) - vote.log_factor;
      const double true_vote = std::abs(offset) < 6 * sigma ? normal_density(offset, sigma) : 0;
      agreement[i] *= kStrayVoteShare / kStrayVoteSigma + (1 - kStrayVoteShare) * true_vote;
    }
    const double greatest = std::ranges::max(agreement);
    for (double& value : agreement) value /= greatest;
  }
  std::vector<double> blurred(kGridSize, 0.0);
  const int reach = static_cast<int>(8 * kSizeBiasSigma / kGridStep);
  for (int shift = -reach; shift <= reach; ++shift) {
    const double weight = normal_density(shift * kGridStep, kSizeBiasSigma);
    for (int i = 0; i < kGridSize; ++i) blurred[i] += weight * agreement[std::clamp(i + shift, 0, kGridSize - 1)];
  }
  return blurred;
}

FusedScale summarise(const std::vector<double>& posterior) {
  const int mode = static_cast<int>(std::ranges::max_element(posterior) - posterior.begin());
  double squares = 0;
  for (int i = 0; i < kGridSize; ++i) squares += posterior[i] * square(grid_point(i) - grid_point(mode));
  double offset = 0;
  if (mode > 0 && mode + 1 < kGridSize) {
    const double curvature = posterior[mode - 1] - 2 * posterior[mode] + posterior[mode + 1];
    offset = curvature < 0 ? 0.5 * (posterior[mode - 1] - posterior[mode + 1]) / curvature : 0;
  }
  return {grid_point(mode) + offset * kGridStep,
          std::sqrt(squares / std::accumulate(posterior.begin(), posterior.end(), 0.0))};
}

}  // namespace

FusedScale fuse_scale(const ScaleSources& sources) {
  std::vector<double> posterior(kGridSize);
  for (int i = 0; i < kGridSize; ++i) {
    const double at = grid_point(i);
    posterior[i] = heavy_tailed_likelihood(sources.inertial, at) * heavy_tailed_likelihood(sources.earlier, at) *
                   std::exp(-0.5 * sources.scene.information * square(at - sources.scene.log_factor));
  }
  const FusedScale without_objects = summarise(posterior);
  if (sources.objects.empty()) return without_objects;

  std::ranges::transform(posterior, object_likelihood(sources.objects), posterior.begin(), std::multiplies());
  FusedScale fused = summarise(posterior);
  fused.object_share = std::max(0.0, 1 - square(fused.sigma / without_objects.sigma));
  // The earlier speed may have come from objects with the same error in size, so the two do not add up.
  fused.sigma = std::max(fused.sigma, std::min(kSizeBiasSigma, without_objects.sigma));
  return fused;
}

ScaleEvidence inertial_scale(double factor, double information, double chi_square) {
  if (!(factor > 0) || !(information > 0)) return {};
  const double gap = std::log1p(chi_square / (information * square(factor)));
  const double variance =
      1 / (information * square(factor)) + square(kGapSigmaShare * gap) + square(kAccelerometerGainSigma);
  return {std::log(factor) + gap / 2, 1 / variance};
}

std::vector<ScaleEvidence> votes_on(const ScaleVotes& votes, std::span<const StampedPose> path) {
  std::vector<ScaleEvidence> result;
  for (const ScaleVote& vote : votes.votes) {
    double length = 0;
    double judged_length = 0;
    for (std::size_t k = 1; k < path.size(); ++k) {
      const Pose* from = find_pose(votes.path, path[k - 1].stamp);
      const Pose* to = find_pose(votes.path, path[k].stamp);
      if (from == nullptr || to == nullptr || path[k].stamp <= vote.first_seen || path[k - 1].stamp >= vote.last_seen) {
        continue;
      }
      length += (path[k].pose.translation() - path[k - 1].pose.translation()).norm();
      judged_length += (to->translation() - from->translation()).norm();
    }
    if (length > 0 && judged_length > 0) {
      result.push_back({vote.log_factor + std::log(judged_length / length), vote.information});
    }
  }
  return result;
}

}  // namespace orcvio
