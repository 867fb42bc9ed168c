#include "objects/model/problem.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/time.h"
#include "objects/model/losses.h"
#include "objects/model/parts.h"

namespace orcvio {
namespace {

/// The change of view, and the time, over which a detector's errors become unrelated.
constexpr double kCorrelatedView = 0.2;
constexpr double kCorrelatedSeconds = 3;
/// How much wider an edge's error is towards a part that is not seen.
constexpr double kHiddenSlack = 8;
/// For a class that is often hidden, the chance that an edge is hidden if something lies across it. Otherwise it is
/// the class's own for the foot, and this share of that for the other sides.
constexpr double kCoveredChance = 0.8;
constexpr double kHiddenSideShare = 0.25;
/// How much wider the errors of its edges are when the border cuts its box.
constexpr double kTruncatedSlack = 1.5;
/// The cost of each view in which it has its back to what hides it.
constexpr double kFacingAwayCost = 1;
/// The cost of supposing that one sighting confused front and back.
constexpr double kConfusionCost = 5;
/// A network finds all keypoints in one look, and they err together: a sighting is worth at most this many.
constexpr double kIndependentKeypoints = 2;
/// The errors of the disparity and of the shape stay along a track, so all its depths are worth at most this many.
constexpr double kIndependentDepths = 2;
/// How closely things that line up with the path do so.
constexpr double kLineUpSigma = 4 * kDegree;
/// The drift that is left to each object, as a share of the camera's travel: along that, and across it.
constexpr double kDriftAlong = 0.015;
constexpr double kDriftAcross = 0.002;

template <int Rows>
void add_prior_rows(const Residual<Rows>& residual, Linearisation& result) {
  for (int row = 0; row < Rows; ++row) {
    if (row % 2 == 0) result.terms.emplace_back();
    result.terms.back().value[row % 2] = residual.value[row];
    result.terms.back().by_core.row(row % 2) = residual.by_core.row(row);
  }
  result.cost += residual.value.squaredNorm();
}

/// A van may be called a car, and a stool a chair. So where stereo measures the size, the prior on what the three
/// sides have in common gets Cauchy's loss. That on their proportions stays Gaussian.
void add_heavy_tailed_size_prior(const Residual<3>& size, Linearisation& result) {
  const Vector3 common = size.by_core.middleCols<3>(kLogSizeAt).rowwise().sum().normalized();
  const double squared = square(common.dot(size.value));
  const double weight = cauchy_weight(squared);
  const Matrix3 scaling = Matrix3::Identity() - (1 - std::sqrt(weight)) * common * common.transpose();
  add_prior_rows(Residual<3>{scaling * size.value, scaling * size.by_core}, result);
  result.cost += cauchy_cost(squared) - weight * squared;
}

/// A mixture: parallel to the path with the class's `lines_up` chance, and otherwise at any heading.
void add_line_up_prior(const ObjectClass& type, const Instance& instance, double path_heading, Linearisation& result) {
  const double offset = std::remainder(heading_of(instance.world_from_object) - path_heading, 180 * kDegree);
  const double peak = type.lines_up / (kLineUpSigma * std::sqrt(360 * kDegree));
  const double parallel = peak * std::exp(-square(offset / kLineUpSigma) / 2);
  const double anyhow = (1 - type.lines_up) / (180 * kDegree);
  Term& term = result.terms.emplace_back();
  term.value[0] = offset;
  const Vector3 up = instance.world_from_object.linear().row(2);
  const double level = std::max(1 - square(up.x()), 1e-6);
  term.by_core(0, kTwistAt + 4) = up.y() / level;
  term.by_core(0, kTwistAt + 5) = up.z() / level;
  scale_term(term, std::sqrt(parallel / (parallel + anyhow)) / kLineUpSigma);
  result.cost -= 2 * std::log((parallel + anyhow) / (peak + anyhow));
}

Residual<3> velocity_residual(const ObjectClass& type, const Instance& instance, const Assumptions& assumptions) {
  Matrix3 whitening;
  if (assumptions.moving) {  // Over the ground, at up to a few of its lengths a second.
    whitening = (type.size.maxCoeff() * Vector3(3, 3, 0.05)).cwiseInverse().asDiagonal();
  } else {
    const double speed = assumptions.camera_velocity.norm() + 1e-4;
    const Matrix3 along = assumptions.camera_velocity * assumptions.camera_velocity.transpose() / square(speed);
    whitening = (along / kDriftAlong + (Matrix3::Identity() - along) / kDriftAcross) / speed;
  }
  Residual<3> residual{whitening * instance.velocity};
  residual.by_core.middleCols<3>(kVelocityAt) = whitening;
  return residual;
}

/// The back of a chair above a table looks the same whichever way the seat points. But seats face what hides them.
double facing_cost(const ObjectClass& type, const Viewpoint& viewpoint) {
  if (type.parts.size() < 2 || type.symmetry == 2) return 0;
  return kFacingAwayCost * (1 - viewpoint.eye({}).head<2>().normalized().x()) / 2;
}

void add_edges(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint, const Sighting& sighting,
               double weight, OutlierTally& tally, Linearisation& result) {
  const int foot = type.hidden > 0 ? sighting.foot() : -1;
  const double sharpness = type.hidden > 0 && sighting.truncated() ? 1 / kTruncatedSlack : 1;
  tally.views += weight;
  for (int side = 0; side < 4; ++side) {
    const Edge& edge = sighting.edges[side];
    const Residual<1> residual = type.parts.empty() ? bounding_box_residual(type, instance, viewpoint, edge, side)
                                                    : visible_edge_residual(type, instance, viewpoint, sighting, side);
    const double sigmas = sharpness * residual.value[0];
    if (sigmas > 0 && edge.cover == Cover::kImageBorder) continue;
    Term& term = result.terms.emplace_back();
    term.value[0] = sigmas;
    term.by_core.row(0) = sharpness * residual.by_core;
    // Parts are cut at the border, so an edge beside it still touches them.
    const bool covered = type.parts.empty() ? edge.cover == Cover::kPartial : edge.behind;
    if (sigmas <= 0 || type.hidden == 0) {
      if (sigmas > 0 && covered) scale_term(term, 1 / kHiddenSlack);
      result.cost += robustify(term, weight, tally);
    } else if (!covered && side != foot) {
      tally.count(square(sigmas), weight);
      apply_hidden_loss(term, kHiddenSideShare * type.hidden, weight, result.cost);
    } else {
      const double hidden = apply_hidden_loss(term, covered ? kCoveredChance : type.hidden, weight, result.cost);
      if (sigmas <= kOutlierSigmas) {
        tally.all += weight * (1 - hidden);
      } else if (side == foot) {
        tally.hidden_feet += weight;
        result.tie_break += weight * facing_cost(type, viewpoint);
      }
    }
  }
}

/// Adds the keypoints as they are labelled, or as those of the half-turned object if that explains them better.
void add_keypoints(const ObjectClass& type, const Instance& instance, const Viewpoint& viewpoint,
                   const Sighting& sighting, double weight, OutlierTally& tally, Linearisation& result) {
  const auto cost_of = [&](bool half_turn) {
    double cost = 0;
    for (const KeypointRay& keypoint : sighting.keypoints) {
      cost += cauchy_cost(keypoint_misfit(type, instance, viewpoint, keypoint, half_turn));
    }
    return cost;
  };
  const double share =
      type.keypoint_weight * std::min(1.0, kIndependentKeypoints / static_cast<double>(sighting.keypoints.size()));
  const double confusion = type.symmetry == 2 ? 0 : kConfusionCost;
  const double advantage = cost_of(true) - cost_of(false);
  const bool half_turn = advantage + confusion < 0;
  result.front_evidence += weight * std::clamp(advantage, -confusion, confusion);
  if (half_turn) result.cost += weight * share * confusion;
  for (const KeypointRay& keypoint : sighting.keypoints) {
    Term& term = result.terms.emplace_back(Term{keypoint_residual(type, instance, viewpoint, keypoint, half_turn)});
    term.keypoint = keypoint.index;
    result.cost += robustify(term, weight * share, tally);
  }
}

/// It is not tallied: points on an occluder, or a wrong floor, do not make an object less real.
void add_untallied(const Residual<1>& residual, double weight, Linearisation& result) {
  Term& term = result.terms.emplace_back();
  term.value[0] = residual.value[0];
  term.by_core.row(0) = residual.by_core;
  OutlierTally untallied;
  result.cost += robustify(term, weight, untallied);
}

/// Shares the weight out by precision, so that many vague depths from afar do not dilute a few good ones.
std::vector<double> weigh_depths(std::span<const Sighting> sightings, std::span<const double> box_weights) {
  std::vector<double> weights(sightings.size(), 0);
  double total = 0;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    if (const std::optional<SurfaceDepth>& depth = sightings[i].depth)
      total += weights[i] = box_weights[i] / square(depth->sigma);
  }
  if (total == 0) return {};
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    weights[i] = std::min(box_weights[i], kIndependentDepths * weights[i] / total);
  }
  return weights;
}

}  // namespace

ObjectProblem::ObjectProblem(const ObjectClass& type, std::span<const Sighting> sightings, const Vector3& centre,
                             const Assumptions& assumptions)
    : type_(type), sightings_(sightings), assumptions_(assumptions) {
  std::vector<double> like_boxes(sightings.size(), 1);
  std::vector<double> like_keypoints(sightings.size(), 1);
  double total = 0;
  double seconds = 0;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    const Sighting& sighting = sightings[i];
    const bool has_keypoints = !sighting.keypoints.empty() && type.keypoint_weight > 0;
    for (std::size_t j = i + 1; j < sightings.size(); ++j) {
      const double likeness = std::exp(-view_change(sighting, sightings[j], centre) / kCorrelatedView -
                                       to_seconds(sightings[j].stamp - sighting.stamp) / kCorrelatedSeconds);
      like_boxes[i] += likeness;
      like_boxes[j] += likeness;
      if (!sightings[j].keypoints.empty()) like_keypoints[i] += likeness;
      if (has_keypoints) like_keypoints[j] += likeness;
    }
    box_weights_.push_back(1 / like_boxes[i]);
    keypoint_weights_.push_back(has_keypoints ? 1 / like_keypoints[i] : 0);
    total += box_weights_[i];
    seconds += box_weights_[i] * to_seconds(sighting.stamp - sightings.front().stamp);
  }
  middle_ = sightings.front().stamp + to_nanoseconds(seconds / total);
  depth_weights_ = weigh_depths(sightings, box_weights_);
}

ObjectProblem ObjectProblem::sampled(int count) const {
  ObjectProblem result = *this;
  const std::size_t stride = (sightings_.size() + count - 1) / count;
  for (std::vector<double>* weights : {&result.box_weights_, &result.keypoint_weights_, &result.depth_weights_}) {
    for (std::size_t first = 0; first < weights->size(); first += stride) {
      const std::span group = std::span(*weights).subspan(first, std::min(stride, weights->size() - first));
      double& heaviest = *std::ranges::max_element(group);
      double total = 0;
      for (double& weight : group) total += std::exchange(weight, 0);
      heaviest = total;
    }
  }
  return result;
}

void ObjectProblem::linearise(const Instance& instance, Linearisation& result) const {
  result.terms.clear();
  result.cost = result.front_evidence = result.tie_break = 0;
  OutlierTally tally;
  for (int i = 0; i < std::ssize(sightings_); ++i) {
    const Viewpoint viewpoint(instance, sightings_[i]);
    const std::size_t first = result.terms.size();
    if (box_weights_[i] > 0) add_edges(type_, instance, viewpoint, sightings_[i], box_weights_[i], tally, result);
    if (keypoint_weights_[i] > 0) {
      add_keypoints(type_, instance, viewpoint, sightings_[i], keypoint_weights_[i], tally, result);
    }
    if (const std::optional<SurfaceDepth>& depth = sightings_[i].depth; depth && depth_weights_[i] > 0) {
      add_untallied(type_.parts.empty() ? depth_residual(type_, instance, viewpoint, sightings_[i].ray, *depth)
                                        : part_point_residual(type_, instance, viewpoint, *depth),
                    depth_weights_[i], result);
    }
    for (Term& term : std::span(result.terms).subspan(first)) term.sighting = i;
  }
  result.outlier_share = tally.all > 0 ? tally.outliers / tally.all : 0;
  result.hidden_share = tally.hidden_feet / tally.views;
  add_priors(instance, result);
}

void ObjectProblem::add_priors(const Instance& instance, Linearisation& result) const {
  if (std::ranges::any_of(sightings_, [](const Sighting& one) { return one.depth && one.depth->stereo; })) {
    add_heavy_tailed_size_prior(size_residual(type_, instance), result);
  } else {
    add_prior_rows(size_residual(type_, instance), result);
  }
  if (assumptions_.foot) add_untallied(level_residual(instance, -1, *assumptions_.foot), 1, result);
  if (assumptions_.top) add_untallied(level_residual(instance, 1, *assumptions_.top), 1, result);
  add_prior_rows(upright_residual(type_, instance), result);

  Residual<4> bias{instance.edge_bias};
  bias.by_core.middleCols<4>(kEdgeBiasAt).setIdentity();
  add_prior_rows(bias, result);

  add_prior_rows(velocity_residual(type_, instance, assumptions_), result);

  if (assumptions_.path_heading && type_.lines_up > 0) {
    add_line_up_prior(type_, instance, *assumptions_.path_heading, result);
  }
  for (const Vector3& deformation : instance.deformations) {
    result.cost += deformation.squaredNorm() / square(deformation_sigma(type_));
  }
}

}  // namespace orcvio
