#pragma once

#include "filter/state.h"

namespace orcvio {

/// Moves the IMU's part of the state, and its covariance with the rest, over the steps.
void propagate(State& state, std::span<const ImuStep> steps, const ImuNoise& imu_noise);

/// The derivative of the camera's twist by the errors of the IMU, the time offset and the extrinsics.
/// `angular_velocity` is the gyroscope's reading at that instant.
Matrix<6, kIntrinsics> camera_jacobian(const InertialState& imu, const Pose& imu_from_camera,
                                       const Vector3& angular_velocity, const Vector3& pivot);

/// Adds the camera's present pose to the window. As clones are the camera's rather than the IMU's, this is the only
/// place where the time offset and the extrinsics enter, and no measurement needs their Jacobians.
void add_clone(State& state, Timestamp camera_stamp, const Vector3& angular_velocity);

}  // namespace orcvio
