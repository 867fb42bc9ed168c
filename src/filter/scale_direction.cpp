#include "filter/scale_direction.h"

namespace orcvio {
namespace {

/// The row that reads off how much an error stretches the window, by least squares. It is blind to turns and shifts.
SparseRows stretch_of_window(const State& state) {
  Vector3 centre = Vector3::Zero();
  for (const Clone& clone : state.clones) centre += clone.world_from_camera.translation() / state.clones.size();
  double spread = 1e-12;
  for (const Clone& clone : state.clones) spread += (clone.world_from_camera.translation() - centre).squaredNorm();
  SparseRows row;
  row.begin(0);
  for (const Clone& clone : state.clones) {
    const Vector3 outward = (clone.world_from_camera.translation() - centre) / spread;
    row.add(clone.index, outward);
    row.add(clone.index + 3, (clone.world_from_camera.translation() - state.pivot).cross(outward));
  }
  return row;
}

}  // namespace

void scale_direction(const State& state, Eigen::VectorXd& direction) {
  direction.setZero(state.active_size());
  direction.segment<3>(kVelocity) = state.imu.velocity;
  direction.segment<3>(kPosition) = state.imu.world_from_imu.translation() - state.pivot;
  for (const Clone& clone : state.clones) {
    direction.segment<3>(clone.index) = clone.world_from_camera.translation() - state.pivot;
  }
  for (const Landmark& landmark : state.landmarks) direction[landmark.index + 2] = -landmark.point.inverse_depth();
}

void carry_scale_direction(State& state, const Eigen::VectorXd& before) {
  constexpr double kShapelessSigma = 0.3;
  const int size = state.active_size();
  const SparseRows stretch = stretch_of_window(state);
  Eigen::VectorXd with_stretch(size);
  combine_columns({state.covariance.data(), state.covariance.rows()}, size, stretch[0], with_stretch.data());
  double variance = 0;
  for (const SparseEntry& entry : stretch[0]) variance += entry.value * with_stretch[entry.index];
  // A window that has hardly moved has no scale to speak of.
  if (!(variance > 0 && variance < square(kShapelessSigma))) return;

  // With T = I + change * stretch, T P T^T = P + change * mixed^T + mixed * change^T.
  Eigen::VectorXd change;
  scale_direction(state, change);
  change -= before;
  const Eigen::VectorXd mixed = with_stretch + 0.5 * variance * change;
  add_symmetric_product({state.covariance.data(), state.covariance.rows()}, size, change.data(), mixed.data());
}

}  // namespace orcvio
