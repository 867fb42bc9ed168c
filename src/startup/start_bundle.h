#pragma once

#include <optional>

#include "startup/inertial_path.h"

namespace orcvio {

/// The distance from the first camera to the last, known from elsewhere.
struct KnownLength {
  double metres = 0;
  double sigma = 0;
};

/// That knowledge as a constraint on the two cameras.
PoseConstraint length_constraint(const StampedPose& first, const StampedPose& last, const KnownLength& length);

struct BundleSolution {
  Eigen::VectorXd parameters;
  InertialPath::Evaluation path;
  double cost = 0;
  double misfit = 0;          ///< The median over the tracks of chi-square per degree of freedom.
  double velocity_sigma = 0;  ///< At the last frame, in the direction known least.
  double typical_inverse_depth = 0;
  double share_in_front = 0;  ///< Of the points whose depth the parallax shows.
};

/// A bundle adjustment of a few keyframes whose poses follow the IMU. Points are triangulated afresh at every step
/// (variable projection), which converges from much farther away than moving them along with the poses.
class StartBundle {
 public:
  StartBundle(const Lens& lens, double pixel_noise, const InertialPath& path, std::span<const CornerFrame> frames);

  [[nodiscard]] int track_count() const { return static_cast<int>(tracks_.size()); }

  /// Needs no guess but a rough distance to the scene: it first holds all points near that, then lets them go.
  /// `imu_held` holds the biases, the time offset and the noise with them. Driving towards a distant scene, a
  /// gyroscope bias can otherwise pass for sideways motion.
  BundleSolution solve_from_nothing(double inverse_depth, bool imu_held);
  BundleSolution solve(const Eigen::VectorXd& guess, const std::optional<KnownLength>& length = std::nullopt);

 private:
  struct Trial {
    Eigen::VectorXd parameters;
    InertialPath::Evaluation path;
    std::vector<PointFit> fits;  ///< One without rows has failed.
  };

  void fill(Trial& trial) const;
  [[nodiscard]] double robust_cost(const Trial& trial, double misfit) const;
  void linearise(const Trial& trial, double misfit);
  void minimise(Trial& trial, int iterations, bool imu_held);
  [[nodiscard]] std::optional<PoseConstraint> length_rows(const Trial& trial) const;

  const Lens& lens_;
  double pixel_noise_;
  const InertialPath& path_;
  std::vector<std::vector<PointView>> tracks_;
  DepthPrior depth_prior_;
  std::optional<KnownLength> length_;
  PoseInformation information_;
  Eigen::MatrixXd hessian_;
  Eigen::VectorXd gradient_;
};

}  // namespace orcvio
