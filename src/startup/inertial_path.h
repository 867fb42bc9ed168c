#pragma once

#include "filter/filter.h"

namespace orcvio {

/// The camera's poses at a few instants, as a function of the few numbers that the IMU leaves open: the first tilt and
/// velocity, the biases, the time offset, and the mean noise between one instant and the next.
class InertialPath {
 public:
  static constexpr int kTilt = 0;
  static constexpr int kFirstVelocity = 2;
  static constexpr int kBiases = 5;
  static constexpr int kDelay = 11;
  static constexpr int kNoises = 12;

  struct Evaluation {
    std::vector<InertialState> states;
    std::vector<Pose> world_from_cameras;
    Eigen::MatrixXd camera_jacobian;    ///< Six rows for each camera: its twist about the origin.
    Eigen::MatrixXd velocity_jacobian;  ///< Of the last state.
  };

  /// `stamps` are on the camera's clock.
  InertialPath(const Calibration& calibration, const ImuBuffer& imu, std::vector<Timestamp> stamps,
               const StartPrior& prior);

  /// Each parameter is zero a priori, give or take this.
  [[nodiscard]] const Eigen::VectorXd& prior_sigmas() const { return sigmas_; }
  [[nodiscard]] Evaluation evaluate(const Eigen::VectorXd& parameters) const;
  /// The parameters of a path through this state, which may be at any instant nearby.
  [[nodiscard]] Eigen::VectorXd parameters_through(InertialState state) const;

 private:
  const Calibration& calibration_;
  const ImuBuffer& imu_;
  std::vector<Timestamp> stamps_;
  Timestamp origin_;  ///< Where the first tilt and velocity hold: before the first instant, whatever the time offset.
  Matrix3 level_;     ///< The orientation there if the mean specific force points up.
  Eigen::VectorXd sigmas_;
};

/// The least rotation that turns this direction to point up.
Matrix3 level_from(const Vector3& up);

/// The state at another instant, earlier or later.
InertialState state_at(InertialState state, Timestamp stamp, const ImuBuffer& imu);

}  // namespace orcvio
