#include "startup/start_bundle.h"

#include <Eigen/Cholesky>
#include <map>

#include "support/statistics.h"

namespace orcvio {
namespace {

constexpr double kFailedMisfit = 1e4;
constexpr double kCauchyMisfit = 4;  ///< A track this many times worse than the median has half the weight.

double track_misfit(const PointFit& fit) {
  return fit.rows.empty() ? kFailedMisfit : std::min(kFailedMisfit, fit.cost / fit.degrees_of_freedom());
}

double median_misfit(std::span<const PointFit> fits) {
  std::vector<double> misfits;
  for (const PointFit& fit : fits) misfits.push_back(track_misfit(fit));
  return median(std::move(misfits));
}

void describe_depths(std::span<const PointFit> fits, BundleSolution& solution) {
  std::vector<double> in_front;
  int behind = 0;
  for (const PointFit& fit : fits) {
    if (fit.rows.empty() || square(fit.point.inverse_depth()) < 9 * fit.covariance(2, 2)) continue;
    if (fit.point.inverse_depth() > 0) {
      in_front.push_back(fit.point.inverse_depth());
    } else {
      ++behind;
    }
  }
  const double front = static_cast<double>(in_front.size());
  solution.share_in_front = (front + 10) / (front + 10 + behind);  // A handful either way proves nothing.
  solution.typical_inverse_depth = front >= 10 ? median(std::move(in_front)) : Start().typical_inverse_depth;
}

/// From the trace of the fourth power, which is near enough for a threshold.
double largest_eigenvalue(const Matrix3& covariance) {
  const Matrix3 squared = covariance * covariance;
  return std::pow((squared * squared).trace(), 0.25);
}

}  // namespace

PoseConstraint length_constraint(const StampedPose& first, const StampedPose& last, const KnownLength& length) {
  const Vector3 chord = last.pose.translation() - first.pose.translation();
  const Matrix<1, 3> along = chord.normalized().transpose() / length.sigma;
  PoseConstraint constraint{{first.stamp, last.stamp},
                            Eigen::VectorXd::Constant(1, (chord.norm() - length.metres) / length.sigma),
                            Eigen::MatrixXd::Zero(1, 12),
                            {}};
  constraint.pose_jacobian.block<1, 3>(0, 0) = -along * first.pose.linear();
  constraint.pose_jacobian.block<1, 3>(0, 6) = along * last.pose.linear();
  return constraint;
}

StartBundle::StartBundle(const Lens& lens, double pixel_noise, const InertialPath& path,
                         std::span<const CornerFrame> frames)
    : lens_(lens), pixel_noise_(pixel_noise), path_(path) {
  constexpr std::size_t kLeastViews = 3;
  std::map<std::int64_t, std::vector<PointView>> by_id;
  for (int camera = 0; camera < std::ssize(frames); ++camera) {
    for (const FrameCorner& corner : frames[camera].corners)
      by_id[corner.id].push_back({camera, corner.pixel, corner.ray});
  }
  for (auto& [id, views] : by_id) {
    if (views.size() >= kLeastViews) tracks_.push_back(std::move(views));
  }
}

void StartBundle::fill(Trial& trial) const {
  trial.path = path_.evaluate(trial.parameters);
  trial.fits.resize(tracks_.size());
  const CameraSet rig{lens_, trial.path.world_from_cameras, Vector3::Zero(), pixel_noise_};
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (!fit_point(rig, tracks_[i], depth_prior_, trial.fits[i])) trial.fits[i].rows.clear();
  }
}

std::optional<PoseConstraint> StartBundle::length_rows(const Trial& trial) const {
  if (!length_) return std::nullopt;
  return length_constraint({0, trial.path.world_from_cameras.front()}, {0, trial.path.world_from_cameras.back()},
                           *length_);
}

double StartBundle::robust_cost(const Trial& trial, double misfit) const {
  double cost = trial.parameters.cwiseQuotient(path_.prior_sigmas()).squaredNorm();
  if (const auto length = length_rows(trial)) cost += length->residual.squaredNorm();
  const double knee = kCauchyMisfit * misfit;
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    cost += static_cast<double>(2 * tracks_[i].size() - 3) * knee * std::log1p(track_misfit(trial.fits[i]) / knee);
  }
  return cost;
}

void StartBundle::linearise(const Trial& trial, double misfit) {
  const std::vector<Pose>& cameras = trial.path.world_from_cameras;
  const CameraSet rig{lens_, cameras, Vector3::Zero(), pixel_noise_};
  information_.reset(static_cast<int>(cameras.size()), false);
  for (const PointFit& fit : trial.fits) {
    if (!fit.rows.empty()) information_.add(rig, fit, 1 / (1 + track_misfit(fit) / (kCauchyMisfit * misfit)));
  }
  information_.finish();
  Eigen::MatrixXd matrix = information_.matrix();
  Eigen::VectorXd gradient = information_.gradient();
  if (const auto length = length_rows(trial)) {
    Eigen::VectorXd row = Eigen::VectorXd::Zero(gradient.size());
    const Matrix<1, 12> by_twists = length->pose_jacobian;
    row.head<6>() = by_twists.head<6>() * local_from_invariant(cameras.front(), Vector3::Zero());
    row.tail<6>() = by_twists.tail<6>() * local_from_invariant(cameras.back(), Vector3::Zero());
    matrix += row * row.transpose();
    gradient += length->residual[0] * row;
  }
  const Eigen::MatrixXd transposed = trial.path.camera_jacobian.transpose();
  const Eigen::VectorXd prior = path_.prior_sigmas().cwiseAbs2().cwiseInverse();
  hessian_ = transposed * Eigen::MatrixXd(matrix * trial.path.camera_jacobian);
  hessian_.diagonal() += prior;
  gradient_ = transposed * gradient + prior.cwiseProduct(trial.parameters);
}

void StartBundle::minimise(Trial& trial, int iterations, bool imu_held) {
  constexpr double kSettled = 0.05;
  constexpr int kHalvings = 4;
  fill(trial);
  Trial next;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    // The robust scale follows the misfit down, so that a poor guess does not make outliers of everything.
    const double misfit = std::max(0.25, median_misfit(trial.fits));
    const double cost = robust_cost(trial, misfit);
    linearise(trial, misfit);
    if (imu_held) hessian_.diagonal().tail(hessian_.rows() - InertialPath::kBiases) *= 1e6;
    Eigen::VectorXd step = hessian_.llt().solve(gradient_);
    if (!(step.dot(gradient_) > kSettled * std::max(1.0, misfit))) return;
    int halvings = 0;
    for (; halvings < kHalvings; ++halvings, step *= 0.3) {
      next.parameters = trial.parameters - step;
      fill(next);
      if (robust_cost(next, misfit) < cost) break;
    }
    if (halvings == kHalvings) return;
    std::swap(trial, next);
  }
}

BundleSolution StartBundle::solve_from_nothing(double inverse_depth, bool imu_held) {
  Trial trial{Eigen::VectorXd::Zero(path_.prior_sigmas().size()), {}, {}};
  length_.reset();
  for (const double spread : {0.01, 0.3}) {
    depth_prior_ = {inverse_depth, 1 / square(spread * inverse_depth)};
    minimise(trial, 3, imu_held);
  }
  return solve(trial.parameters);
}

BundleSolution StartBundle::solve(const Eigen::VectorXd& guess, const std::optional<KnownLength>& length) {
  constexpr int kIterations = 15;
  depth_prior_ = {0.15, 1 / square(4.0)};  // So wide that all the points together say next to nothing about scale.
  length_ = length;
  Trial trial{guess, {}, {}};
  minimise(trial, kIterations, false);

  BundleSolution solution;
  solution.cost = robust_cost(trial, 1);
  solution.misfit = median_misfit(trial.fits);
  describe_depths(trial.fits, solution);
  linearise(trial, std::max(1.0, solution.misfit));
  const Eigen::LLT<Eigen::MatrixXd> factor(hessian_);
  Matrix3 covariance;
  for (int i = 0; i < 3; ++i) {
    const Eigen::VectorXd row = trial.path.velocity_jacobian.row(i).transpose();
    covariance.col(i) = trial.path.velocity_jacobian * Eigen::VectorXd(factor.solve(row));
  }
  solution.velocity_sigma = std::sqrt(largest_eigenvalue(covariance) * std::max(1.0, solution.misfit));
  solution.parameters = std::move(trial.parameters);
  solution.path = std::move(trial.path);
  return solution;
}

}  // namespace orcvio
