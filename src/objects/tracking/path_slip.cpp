#include "objects/tracking/path_slip.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>

#include "core/time.h"

namespace orcvio {
namespace {

constexpr double kKnotSeconds = 0.39;
constexpr std::size_t kMostKnots = 12;
// Slip is the error in a step over the step's length. These are its standard deviations.
constexpr double kSlipAlong = 0.015;
constexpr double kSlipAcross = 0.01;
constexpr double kSlipChange = 0.005;
/// Sigmas at which a slip's weight is halved: a GPS solution may jump.
constexpr double kSlipTail = 2;

double slip_weight(const Vector3& error, double sigma) {
  return 1 / (square(sigma) + error.squaredNorm() / square(kSlipTail));
}

}  // namespace

struct PathSlip::Equations {
  /// Adds a prior that the sum of `factors` times the shifts of the knots from `first`, now `error`, is zero.
  void add_prior(int first, std::span<const double> factors, const Matrix3& weight, const Vector3& error) {
    for (Eigen::Index i = 0; i < std::ssize(factors); ++i) {
      gradient.segment<3>(3 * (first + i)) += factors[i] * weight * error;
      for (Eigen::Index j = 0; j < std::ssize(factors); ++j) {
        information.block<3, 3>(3 * (first + i), 3 * (first + j)) += factors[i] * factors[j] * weight;
      }
    }
  }

  Eigen::MatrixXd information;
  Eigen::VectorXd gradient;
};

bool PathSlip::extend(Timestamp stamp, const Vector3& position) {
  if (!knots_.empty() && to_seconds(stamp - knots_.back().stamp) < kKnotSeconds) return false;
  knots_.push_back({stamp, position - last_knot_position_, at(stamp)});
  last_knot_position_ = position;
  if (knots_.size() > kMostKnots) knots_.pop_front();
  return knots_.size() > 1;
}

std::pair<int, double> PathSlip::locate(Timestamp stamp) const {
  const auto after = std::ranges::lower_bound(knots_.begin() + 1, knots_.end() - 1, stamp, {}, &Knot::stamp);
  const Timestamp start = (after - 1)->stamp;
  const double share = to_seconds(stamp - start) / to_seconds(after->stamp - start);
  return {static_cast<int>(after - knots_.begin()) - 1, std::clamp(share, 0.0, 2.0)};
}

Vector3 PathSlip::at(Timestamp stamp) const {
  if (knots_.size() < 2) return Vector3::Zero();
  const auto [knot, share] = locate(stamp);
  return (1 - share) * knots_[knot].shift + share * knots_[knot + 1].shift;
}

Vector3 PathSlip::change_at(Timestamp stamp) const {
  const auto [knot, share] = locate(stamp);
  return (1 - share) * knots_[knot].change + share * knots_[knot + 1].change;
}

void PathSlip::add_slip_priors(Equations& equations) const {
  constexpr double kShortestStep = 0.01;
  double last_length = 0;
  Vector3 last_slip = Vector3::Zero();
  for (int k = 0; k + 1 < std::ssize(knots_); ++k) {
    const Vector3 step = knots_[k + 1].step;
    const double length = std::hypot(step.norm(), kShortestStep);
    const Matrix3 along = step * step.transpose() / square(length);
    const Matrix3 across = Matrix3::Identity() - along;
    const Vector3 slip = (knots_[k + 1].shift - knots_[k].shift) / length;
    const Matrix3 weight = along / square(kSlipAlong) + across * slip_weight(across * slip, kSlipAcross);
    equations.add_prior(k, std::array{-1 / length, 1 / length}, weight, slip);
    if (k > 0) {
      const Vector3 change = slip - last_slip;
      equations.add_prior(k - 1, std::array{1 / last_length, -1 / last_length - 1 / length, 1 / length},
                          slip_weight(change, kSlipChange) * Matrix3::Identity(), change);
    }
    last_length = length;
    last_slip = slip;
  }
}

void PathSlip::add_object(const StillObject& still_object, Equations& equations) const {
  Linearisation linearisation;
  still_object.problem.linearise(*still_object.instance, linearisation);
  const Matrix3 rotation = still_object.instance->world_from_object.linear();
  CoreMatrix core_information = CoreMatrix::Identity();  // A heading may be free.
  core_information.diagonal().segment<3>(kTwistAt).setConstant(1e-6);
  CoreVector core_gradient = CoreVector::Zero();
  Eigen::Matrix<double, kCoreSize, Eigen::Dynamic> coupling(kCoreSize, equations.gradient.size());
  coupling.setZero();
  for (const Term& term : linearisation.terms) {
    core_information.noalias() += term.by_core.transpose().lazyProduct(term.by_core);
    core_gradient.noalias() += term.by_core.transpose().lazyProduct(term.value);
    if (term.sighting < 0) continue;
    const Matrix<2, 3> by_shift = -term.by_core.middleCols<3>(kTwistAt) * rotation.transpose();
    const auto [knot, share] = locate(still_object.problem.sightings()[term.sighting].stamp);
    Matrix<2, 6> by_knots;
    by_knots << (1 - share) * by_shift, share * by_shift;
    const Eigen::Index column = Eigen::Index{3} * knot;
    equations.information.block<6, 6>(column, column) += by_knots.transpose() * by_knots;
    equations.gradient.segment<6>(column) += by_knots.transpose() * term.value;
    coupling.middleCols<6>(column) += term.by_core.transpose().lazyProduct(by_knots);
  }
  const CoreMatrix covariance = core_information.llt().solve(CoreMatrix::Identity());
  const Eigen::Matrix<double, kCoreSize, Eigen::Dynamic> gain = covariance.lazyProduct(coupling);
  equations.information -= gain.transpose().lazyProduct(coupling);
  equations.gradient -= gain.transpose().lazyProduct(core_gradient);
}

void PathSlip::improve(std::span<const StillObject> still_objects) {
  const Eigen::Index size = 3 * std::ssize(knots_);
  Equations equations{Eigen::MatrixXd::Zero(size, size), Eigen::VectorXd::Zero(size)};
  add_slip_priors(equations);
  for (const StillObject& still_object : still_objects) add_object(still_object, equations);
  // Nothing says where the path is as a whole, so its newest knot is held, and then brought to zero.
  const Eigen::LLT<Eigen::MatrixXd> factor(equations.information.topLeftCorner(size - 3, size - 3));
  Eigen::VectorXd step = Eigen::VectorXd::Zero(size);
  step.head(size - 3) = -factor.solve(equations.gradient.head(size - 3));
  if (factor.info() != Eigen::Success || !step.allFinite()) step.setZero();
  const Vector3 newest = knots_.back().shift;
  for (Eigen::Index k = 0; k < std::ssize(knots_); ++k) {
    knots_[k].change = step.segment<3>(3 * k) - newest;
    knots_[k].shift += knots_[k].change;
  }
}

}  // namespace orcvio
