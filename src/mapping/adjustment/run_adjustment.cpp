#include "mapping/adjustment/run_adjustment.h"

#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include "core/scale_evidence.h"
#include "core/statistics.h"
#include "mapping/adjustment/frame_poses.h"
#include "mapping/adjustment/inertial_cost.h"
#include "mapping/adjustment/linear_cost.h"
#include "mapping/adjustment/priors.h"
#include "mapping/adjustment/reprojection_cost.h"

namespace orcvio::mapping {
namespace {

// The scales of the robust losses, in sigmas of a whole term.
constexpr double kFirstPixelLoss = 3;
constexpr double kPixelLoss = 2.5;
constexpr double kInertialLoss = 8;
constexpr double kObjectLoss = 4;

double typical_inverse_depth(const RunSolution& start, std::span<const RayPoint> points) {
  constexpr double kUnknown = 0.2;
  std::vector<double> inverse_depths;
  for (std::size_t i = 0; i < start.points.size(); ++i) {
    if (start.points[i].placed) inverse_depths.push_back(points[i].inverse_depth);
  }
  return inverse_depths.empty() ? kUnknown : median(std::move(inverse_depths));
}

/// Reports progress, and ends a round after some steps. Those that fail cost little, and do not count.
class StepCounter final : public ceres::IterationCallback {
 public:
  StepCounter(int most, ProgressCallback on_progress) : most_(most), on_progress_(std::move(on_progress)) {}

  ceres::CallbackReturnType operator()(const ceres::IterationSummary& summary) override {
    steps_ += summary.iteration > 0 && summary.step_is_successful ? 1 : 0;
    if (!on_progress_(static_cast<double>(steps_) / most_)) return ceres::SOLVER_ABORT;
    return steps_ < most_ ? ceres::SOLVER_CONTINUE : ceres::SOLVER_TERMINATE_SUCCESSFULLY;
  }

 private:
  int most_;
  int steps_ = 0;
  ProgressCallback on_progress_;
};

ceres::Solver::Options solver_options() {
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::SPARSE_SCHUR;
  options.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;  // SuiteSparse may start threads.
  // A dogleg needs no new factorisation after a step that fails.
  options.trust_region_strategy_type = ceres::DOGLEG;
  options.initial_trust_region_radius = 1e3;
  options.min_lm_diagonal = options.max_lm_diagonal = 1e-4;  // More damping would freeze soft modes, such as the scale.
  options.max_num_iterations = 100;
  options.function_tolerance = 1e-3;
  options.parameter_tolerance = 0;
  options.logging_type = ceres::SILENT;
  return options;
}

class RunAdjuster {
 public:
  RunAdjuster(const RecordedRun& run, const RunSolution& start, std::span<const PoseAnchor> anchors,
              const FilterOptions& options, ObjectTerms& objects, PointTerms terms)
      : run_(run),
        start_(start),
        anchors_(anchors),
        options_(options),
        objects_(objects),
        sightings_(std::move(terms.sightings)),
        unknowns_(start, std::move(terms.points)),
        typical_(typical_inverse_depth(start, unknowns_.points)) {
    for (RayPoint& point : unknowns_.points) {  // With little parallax, noise could put it anywhere.
      const double share = 1 / (1 + square(point.inverse_depth_sigma / typical_));
      point.inverse_depth = std::max(0.0, typical_ + share * (point.inverse_depth - typical_));
    }
  }

  /// One round: a new problem about the present solution, and a few iterations.
  ceres::TerminationType solve(ceres::LossFunction& pixel_loss, ceres::IterationCallback& progress) {
    ceres::Problem::Options ownership;
    ownership.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
    ownership.disable_all_safety_checks = true;
    ceres::Problem problem(ownership);
    add_random_walks(run_, options_, unknowns_, problem);
    add_gauge(run_, start_, anchors_, options_, unknowns_, problem);
    add_calibration_priors(run_.declared, start_.calibration, options_, unknowns_, problem);
    add_inertial_terms(problem);
    add_objects(problem);
    ceres::Solver::Options options = solver_options();
    options.linear_solver_ordering = add_points(pixel_loss, problem);
    options.callbacks.push_back(&progress);
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem, &summary);
    if (summary.IsSolutionUsable()) unknowns_.take_steps(run_.passages);
    return summary.termination_type;
  }

  /// See `fit_noise_to_residuals`.
  double reweigh() {
    std::vector<double> errors;
    errors.reserve(sightings_.size());
    std::vector<double*> blocks;
    for (const PointSighting& sighting : sightings_) {
      Vector2 residual;
      ReprojectionCost(unknowns_, sighting, false, blocks).Evaluate(blocks.data(), residual.data(), nullptr);
      errors.push_back(residual.norm());
    }
    return fit_noise_to_residuals(std::move(errors), sightings_);
  }

  [[nodiscard]] const Unknowns& unknowns() const { return unknowns_; }

 private:
  /// Without a depth, what a camera at rest sees would not hold it in place. Any point that has parallax must be left
  /// free, or the prior would pull at the scale; its prior only keeps the elimination well posed.
  void add_depth_prior(int index, ceres::Problem& problem) {
    constexpr double kNoParallax = 0.25;  // Pixels, at the typical depth.
    constexpr double kFaint = 0.03;
    const RayPoint& point = unknowns_.points[index];
    const bool blind = typical_ < kNoParallax * point.inverse_depth_sigma;
    Matrix<2, kPointStep> jacobian =
        Matrix<2, kPointStep>::Zero();  // Ceres is faster if all a point's terms have two rows.
    jacobian(0, 2) = (blind ? 1 : kFaint) / typical_;
    const Vector2 residual(blind ? point.inverse_depth / typical_ - 1 : 0, 0);
    problem.AddResidualBlock(new LinearCost(residual, jacobian, {kPointStep}), nullptr, unknowns_.point(index));
  }

  void add_inertial_terms(ceres::Problem& problem) {
    for (int k = 1; k < std::ssize(run_.passages); ++k) {
      const std::optional<InertialFactor>& factor = run_.passages[k].inertial;
      if (!factor) continue;
      problem.AddResidualBlock(new InertialCost(unknowns_, run_.passages, k, *factor), &inertial_loss_,
                               unknowns_.pose(k - 1), unknowns_.motion(k - 1), unknowns_.pose(k), unknowns_.motion(k),
                               unknowns_.mount(0));
    }
  }

  void add_objects(ceres::Problem& problem) {
    if (objects_.empty()) return;
    std::vector<StampedPose> keyframes;
    for (std::size_t k = 0; k < unknowns_.keyframes.size(); ++k) {
      keyframes.push_back({run_.map.keyframes[k].stamp, unknowns_.keyframes[k].world_from_rig});
    }
    const std::vector<StampedPose> frames = frame_poses(run_, unknowns_.keyframes, unknowns_.rig_from_imu);
    for (const auto& [seen_from, rows] : objects_.linearise(frames, keyframes)) {
      Eigen::MatrixXd jacobian(rows.residual.size(), rows.jacobian.cols() + 1);
      std::vector<double*> blocks;
      for (const int keyframe : seen_from) {
        const Eigen::Index column = kPoseStep * std::ssize(blocks);
        const Matrix3 rig_from_world = keyframes[keyframe].pose.linear().transpose();
        for (const int part : {0, 3}) {
          jacobian.middleCols<3>(column + part) =
              rows.jacobian.middleCols<3>(column + part).lazyProduct(rig_from_world);
        }
        blocks.push_back(unknowns_.pose(keyframe));
      }
      jacobian.rightCols<1>() = rows.size_bias_jacobian;
      std::vector<int> sizes(blocks.size(), kPoseStep);
      sizes.push_back(1);
      blocks.push_back(unknowns_.size_bias());
      problem.AddResidualBlock(new LinearCost(rows.residual, jacobian, sizes), &object_loss_, blocks);
    }
    problem.AddResidualBlock(new LinearCost(Matrix<1, 1>(0.0), Matrix<1, 1>(1 / kSizeBiasSigma), {1}), nullptr,
                             unknowns_.size_bias());
  }

  /// Call it last. Returns the order in which the Schur complement eliminates the points.
  std::shared_ptr<ceres::ParameterBlockOrdering> add_points(ceres::LossFunction& loss, ceres::Problem& problem) {
    const bool optics = frees_optics(unknowns_.rig, options_);
    std::vector<double*> blocks;
    std::vector<double*> points;
    for (const PointSighting& sighting : sightings_) {
      auto* cost = new ReprojectionCost(unknowns_, sighting, optics, blocks);
      problem.AddResidualBlock(cost, &loss, blocks);
      if (!points.empty() && points.back() == blocks.front()) continue;
      points.push_back(blocks.front());
      add_depth_prior(sighting.point, problem);
    }
    auto ordering = std::make_shared<ceres::ParameterBlockOrdering>();
    problem.GetParameterBlocks(&blocks);
    for (double* block : blocks) ordering->AddElementToGroup(block, std::ranges::binary_search(points, block) ? 0 : 1);
    return points.empty() ? nullptr : ordering;
  }

  const RecordedRun& run_;
  const RunSolution& start_;
  std::span<const PoseAnchor> anchors_;
  const FilterOptions& options_;
  ObjectTerms& objects_;
  std::vector<PointSighting> sightings_;
  Unknowns unknowns_;
  double typical_;  ///< Inverse depth.
  ceres::CauchyLoss inertial_loss_{kInertialLoss};
  ceres::CauchyLoss object_loss_{kObjectLoss};
};

}  // namespace

AdjustmentOutcome adjust_run(const RecordedRun& run, std::span<const PoseAnchor> anchors, const FilterOptions& options,
                             const ProgressCallback& on_progress, ObjectTerms& objects, RunSolution& solution) {
  constexpr int kRounds = 2;
  constexpr int kSteps = 5;
  constexpr double kWorstMisfit = 3;  // The median residual, in sigmas.
  if (on_progress && !on_progress(0)) return AdjustmentOutcome::kAbandoned;
  RunAdjuster adjuster(run, solution, anchors, options, objects, point_terms(run, solution));
  // Until the loops are closed to a pixel, their sightings must not pass for outliers.
  ceres::HuberLoss first_loss(kFirstPixelLoss);
  ceres::CauchyLoss later_loss(kPixelLoss);
  double misfit = 0;
  for (int round = 0; round < kRounds; ++round) {
    StepCounter counter(kSteps, [&](double share) { return !on_progress || on_progress((round + share) / kRounds); });
    const ceres::TerminationType end =
        adjuster.solve(round == 0 ? static_cast<ceres::LossFunction&>(first_loss) : later_loss, counter);
    if (end == ceres::USER_FAILURE) return AdjustmentOutcome::kAbandoned;
    if (end == ceres::FAILURE) return AdjustmentOutcome::kFailed;
    misfit = adjuster.reweigh();
  }
  if (!(misfit < kWorstMisfit)) return AdjustmentOutcome::kFailed;
  adjuster.unknowns().write_to(solution);
  return AdjustmentOutcome::kDone;
}

}  // namespace orcvio::mapping
