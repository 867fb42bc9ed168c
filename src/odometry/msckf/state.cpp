#include "odometry/msckf/state.h"

#include <cassert>

#include <algorithm>

#include "core/lie.h"
#include "sensors/lens.h"

namespace orcvio {
namespace {

void apply_twist(Pose& pose, const Vector3& shift, const Vector3& turn, const Vector3& pivot) {
  const Matrix3 rotation = exp_so3(turn);
  pose.translation() = pivot + rotation * (pose.translation() - pivot) + left_jacobian(turn) * shift;
  pose.linear() = rotation * pose.linear();
}

void correct_lens(Lens& lens, const Matrix<kLensParameters, 1>& error) {
  lens.focal_length += error.head<2>();
  lens.principal_point += error.segment<2>(2);
  for (int i = 4; i < kLensParameters; ++i) lens.coefficients[i - 4] += error[i];
}

}  // namespace

bool Slots::available() const { return std::find(taken_.begin(), taken_.end(), false) != taken_.end(); }

int Slots::take() {
  assert(available());
  const auto slot = std::find(taken_.begin(), taken_.end(), false);
  *slot = true;
  return first_ + width_ * static_cast<int>(slot - taken_.begin());
}

int Slots::used_end() const {
  return first_ + width_ * static_cast<int>(taken_.rend() - std::find(taken_.rbegin(), taken_.rend(), true));
}

void SparseRows::truncate(int rows) {
  if (rows < size()) entries_.resize(starts_[rows]);
  starts_.resize(rows);
  residuals_.resize(rows);
}

void SparseRows::begin(double residual) {
  starts_.push_back(entries_.size());
  residuals_.push_back(residual);
}

FilterState::FilterState(const Calibration& initial_calibration, const FilterOptions& options)
    : calibration(initial_calibration),
      cameras(camera_rig(calibration)),
      has_intrinsics(options.estimate_intrinsics),
      layout(kGyroscopeGains + (has_intrinsics ? 3 : 0), calibration.camera_count(), has_intrinsics),
      clone_slots(layout.end(), 6, options.window + 1),
      slam_feature_slots(clone_slots.end(), 3, options.landmarks),
      covariance(Eigen::MatrixXd::Zero(whole_tiles(slam_feature_slots.end()), whole_tiles(slam_feature_slots.end()))),
      scratch_(covariance.rows(), kInertialSize) {}

int FilterState::find_clone(Timestamp stamp) const {
  assert(std::ranges::binary_search(clones, stamp, {}, &Clone::stamp));
  return static_cast<int>(std::ranges::lower_bound(clones, stamp, {}, &Clone::stamp) - clones.begin());
}

CameraSet FilterState::camera_set(std::vector<RigPose>& keyframes, double pixel_noise) const {
  keyframes.clear();
  for (const Clone& clone : clones) keyframes.push_back({clone.world_from_camera, clone.motion});
  return {cameras, keyframes, pivot, pixel_noise, layout};
}

void FilterState::correct_cameras(const Eigen::Ref<const Eigen::VectorXd>& error) {
  for (int index = 0; index < std::ssize(cameras); ++index) {
    MountedCamera& camera = cameras[index];
    if (layout.has_intrinsics(index)) {
      correct_lens(camera.lens, error.segment<kLensParameters>(layout.lens(index)));
      camera.readout_time += error[layout.readout(index)];
    }
    if (index > 0) camera.rig_from_camera = camera.rig_from_camera * exp_se3(error.segment<6>(layout.mount(index)));
  }
  set_cameras(calibration, cameras);
}

void FilterState::correct(const Eigen::Ref<const Eigen::VectorXd>& error) {
  const Vector3 turn = error.segment<3>(kOrientation);
  apply_twist(imu.world_from_imu, error.segment<3>(kPosition), turn, pivot);
  imu.velocity = exp_so3(turn) * imu.velocity + left_jacobian(turn) * error.segment<3>(kVelocity);
  imu.gyroscope_bias += error.segment<3>(kGyroscopeBias);
  imu.accelerometer_bias += error.segment<3>(kAccelerometerBias);
  calibration.time_offset += error[kTimeOffset];
  calibration.imu_from_camera = calibration.imu_from_camera * exp_se3(error.segment<6>(kExtrinsics));
  size_bias += error[kSizeBias];
  if (has_intrinsics) gyroscope_gains += error.segment<3>(kGyroscopeGains);
  correct_cameras(error);
  for (Clone& clone : clones) {
    apply_twist(clone.world_from_camera, error.segment<3>(clone.index), error.segment<3>(clone.index + 3), pivot);
  }
  for (SlamFeature& feature : slam_features) feature.point.parameters += error.segment<3>(feature.index);
}

void FilterState::add_gauge_covariance(const Matrix3& position, double heading) {
  std::vector<std::pair<int, int>> poses = {{kPosition, kOrientation}};
  for (const Clone& clone : clones) poses.emplace_back(clone.index, clone.index + 3);
  for (const auto& [shift_row, turn_row] : poses) {
    for (const auto& [shift_column, turn_column] : poses) {
      covariance.block<3, 3>(shift_row, shift_column) += position;
      covariance(turn_row + 2, turn_column + 2) += heading;
    }
  }
}

void FilterState::redefine(int first_index, const SparseRows& rows) {
  assert(rows.size() <= kInertialSize);
  const int size = active_size();
  const int count = rows.size();
  for (int i = 0; i < count; ++i)
    combine_columns({covariance.data(), covariance.rows()}, size, rows[i], &scratch_(0, i));
  InertialMatrix own;
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j <= i; ++j) {
      double sum = 0;
      for (const SparseEntry& entry : rows[j]) sum += entry.value * scratch_(entry.index, i);
      own(i, j) = own(j, i) = sum;
    }
  }
  scratch_.block(first_index, 0, count, count) = own.topLeftCorner(count, count);
  covariance.block(0, first_index, size, count) = scratch_.topLeftCorner(size, count);
  covariance.block(first_index, 0, count, size) = scratch_.topLeftCorner(size, count).transpose();
}

void FilterState::forget(int first_index, int size) {
  covariance.middleRows(first_index, size).setZero();
  covariance.middleCols(first_index, size).setZero();
}

void FilterState::remove_clone(int place) {
  forget(clones[place].index, 6);
  clone_slots.release(clones[place].index);
  clones.erase(clones.begin() + place);
}

void FilterState::remove_slam_feature(int place) {
  forget(slam_features[place].index, 3);
  slam_feature_slots.release(slam_features[place].index);
  slam_features.erase(slam_features.begin() + place);
}

void FilterState::move_pivot(const Vector3& to) {
  const Matrix3 lever = skew(pivot - to);
  SparseRows rows;
  const auto move = [&](int shift_index, int turn_index) {
    rows.clear();
    for (int i = 0; i < 3; ++i) {
      rows.begin(0);
      rows.add(shift_index, Vector3::Unit(i));
      rows.add(turn_index, lever.row(i));
    }
    redefine(shift_index, rows);
  };
  move(kPosition, kOrientation);
  for (const Clone& clone : clones) move(clone.index, clone.index + 3);
  pivot = to;
}

InertialMatrix invariant_from_local(const InertialState& imu, const Vector3& pivot) {
  const Matrix3 rotation = imu.world_from_imu.linear();
  InertialMatrix result = InertialMatrix::Identity();
  result.block<3, 3>(kOrientation, kOrientation) = rotation;
  result.block<3, 3>(kVelocity, kOrientation) = skew(imu.velocity) * rotation;
  result.block<3, 3>(kPosition, kOrientation) = skew(imu.world_from_imu.translation() - pivot) * rotation;
  return result;
}

InertialMatrix local_from_invariant(const InertialState& imu, const Vector3& pivot) {
  InertialMatrix result = InertialMatrix::Identity();
  result.block<3, 3>(kOrientation, kOrientation) = imu.world_from_imu.linear().transpose();
  result.block<3, 3>(kVelocity, kOrientation) = -skew(imu.velocity);
  result.block<3, 3>(kPosition, kOrientation) = -skew(imu.world_from_imu.translation() - pivot);
  return result;
}

Matrix6 local_from_invariant(const Pose& pose, const Vector3& pivot) {
  return adjoint(make_pose(pose.linear(), pose.translation() - pivot).inverse());
}

}  // namespace orcvio
