#include "objects/model/fit.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "objects/model/first_guess.h"

namespace orcvio {
namespace {

/// The normal equations of the core alone. Each deformation is a 3 x 3 block, which a Schur complement removes.
class ReducedSystem {
 public:
  ReducedSystem(const Linearisation& linearisation, const Instance& instance, double sigma) {
    blocks_.reserve(instance.deformations.size());
    for (const Vector3& deformation : instance.deformations) {
      blocks_.push_back({Matrix3::Identity() / square(sigma), deformation / square(sigma)});
    }
    for (const Term& term : linearisation.terms) {
      add_row(term.by_core.row(0), term.value[0]);
      if (term.sighting < 0 || term.keypoint >= 0) add_row(term.by_core.row(1), term.value[1]);
      if (term.keypoint < 0) continue;
      Block& block = blocks_[term.keypoint];
      block.seen = true;
      block.information += term.by_deformation.transpose() * term.by_deformation;
      block.gradient += term.by_deformation.transpose() * term.value;
      block.coupling += term.by_deformation.transpose().lazyProduct(term.by_core);
    }
    for (const Block& block : blocks_) {
      if (!block.seen) continue;
      const Matrix<3, kCoreSize> gain = block.information.inverse().lazyProduct(block.coupling);
      information_.noalias() -= block.coupling.transpose().lazyProduct(gain);
      gradient_.noalias() -= gain.transpose().lazyProduct(block.gradient);
    }
  }

  /// The instance after one damped step.
  [[nodiscard]] Instance advance(const Instance& instance, double damping) const {
    const CoreVector step = -factor(instance, damping).solve(gradient_);
    Instance result = stepped(instance, step);
    for (std::size_t i = 0; i < blocks_.size(); ++i) {
      const Block& block = blocks_[i];
      result.deformations[i] -= block.information.inverse() * (block.gradient + block.coupling.lazyProduct(step));
    }
    return result;
  }

  [[nodiscard]] CoreMatrix covariance(const Instance& instance) const {
    return factor(instance, 1e-3).solve(CoreMatrix::Identity());
  }

 private:
  struct Block {
    Matrix3 information;
    Vector3 gradient;
    Matrix<3, kCoreSize> coupling = Matrix<3, kCoreSize>::Zero();
    bool seen = false;
  };

  /// Fills the lower triangle, which is all that the factorisation reads. Most rows have few entries, and many none.
  void add_row(const CoreVector& row, double value) {
    constexpr int kHalf = kCoreSize / 2;
    for (int column = 0; column < kCoreSize; ++column) {
      if (row[column] == 0) continue;
      gradient_[column] += row[column] * value;
      if (column < kHalf) information_.col(column).head<kHalf>() += row[column] * row.head<kHalf>();
      information_.col(column).tail<kHalf>() += row[column] * row.tail<kHalf>();
    }
  }

  /// Damps by what makes a large step for an object of this size, so that weak directions are the first to be held.
  [[nodiscard]] Eigen::LLT<CoreMatrix> factor(const Instance& instance, double damping) const {
    CoreMatrix damped = information_;
    damped.diagonal().segment<3>(kTwistAt).array() += damping / square(instance.size.mean());
    damped.diagonal().segment<3>(kTwistAt + 3).array() += std::max(10 * damping, 1.0);
    damped.diagonal().segment<3>(kLogSizeAt).array() += 10 * damping;
    damped.diagonal().segment<3>(kVelocityAt).array() += damping / square(instance.size.mean());
    return Eigen::LLT<CoreMatrix>(damped);
  }

  CoreMatrix information_ = CoreMatrix::Zero();
  CoreVector gradient_ = CoreVector::Zero();
  std::vector<Block> blocks_;
};

}  // namespace

Fit refine_object(const ObjectProblem& problem, const Instance& start, int iterations) {
  constexpr double kNegligibleGain = 0.01;
  const double sigma = deformation_sigma(problem.type());
  Fit fit{start};
  fit.instance.world_from_object = pose_at(start, problem.middle());
  fit.instance.stamp = problem.middle();
  Linearisation current;
  Linearisation trial;
  problem.linearise(fit.instance, current);
  ReducedSystem system(current, fit.instance, sigma);
  double damping = 0.1;
  for (int iteration = 0; iteration < iterations && !fit.converged; ++iteration) {
    const bool turn = current.front_evidence < -1;
    Instance candidate = turn ? half_turned(fit.instance) : system.advance(fit.instance, damping);
    problem.linearise(candidate, trial);
    fit.converged = !turn && std::abs(trial.cost - current.cost) < kNegligibleGain;
    if (turn ? trial.front_evidence > 0 : trial.cost < current.cost) {
      fit.instance = std::move(candidate);
      std::swap(current, trial);
      system = ReducedSystem(current, fit.instance, sigma);
      damping /= 3;
    } else if (turn) {
      current.front_evidence = 0;
    } else {
      damping = std::max(8 * damping, 1.0);
    }
  }
  fit.covariance = system.covariance(fit.instance);
  fit.cost = current.cost + current.tie_break;
  fit.hidden_share = current.hidden_share;
  fit.outlier_share = current.outlier_share;
  return fit;
}

Fit search_object(const ObjectProblem& problem) {
  constexpr int kTrialSightings = 6;
  constexpr int kTrialIterations = 6;
  constexpr int kFinalIterations = 15;
  constexpr std::size_t kFinalists = 3;
  const ObjectProblem trial = problem.sampled(kTrialSightings);
  const std::vector<Instance> guesses = first_guesses(problem.type(), problem.sightings());
  std::vector<Fit> trials;
  trials.reserve(guesses.size());
  for (const Instance& guess : guesses) trials.push_back(refine_object(trial, guess, kTrialIterations));
  std::ranges::stable_sort(trials, {}, &Fit::cost);
  // Hidden edges make more minima, and a few sightings tell those apart less well.
  trials.resize(std::min<std::size_t>(trials.size(), problem.type().parts.empty() ? 1 : kFinalists));
  for (Fit& fit : trials) fit = refine_object(problem, fit.instance, kFinalIterations);
  return std::ranges::min(trials, {}, &Fit::cost);
}

Matrix<7, 7> box_covariance(const Fit& fit) {
  const Matrix3 rotation = fit.instance.world_from_object.linear();
  Matrix<7, kCoreSize> by_core = Matrix<7, kCoreSize>::Zero();
  by_core.block<3, 3>(0, kTwistAt) = rotation;
  by_core.block<1, 3>(3, kTwistAt + 3) = rotation.row(2);
  by_core.block<3, 3>(4, kLogSizeAt) = fit.instance.size.asDiagonal();
  return by_core.lazyProduct(fit.covariance).eval().lazyProduct(by_core.transpose());
}

}  // namespace orcvio
