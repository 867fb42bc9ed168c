#include "sensors/camera_rig.h"

#include "core/lie.h"

namespace orcvio {
namespace {

Vector3 turn_after(const RigMotion& motion, double seconds) {
  return seconds * (motion.angular_velocity + 0.5 * seconds * motion.angular_acceleration);
}

}  // namespace

RigCamera Calibration::camera(int index) const {
  if (index == 0) return {lens, imu_from_camera, readout_time, image_topic, mask};
  return other_cameras.at(index - 1);
}

void Calibration::set_camera(int index, const RigCamera& camera) {
  if (index > 0) {
    other_cameras.at(index - 1) = camera;
    return;
  }
  lens = camera.lens;
  imu_from_camera = camera.imu_from_camera;
  readout_time = camera.readout_time;
  image_topic = camera.image_topic;
  mask = camera.mask;
}

Pose RigMotion::after(double seconds) const {
  return make_pose(exp_so3(turn_after(*this, seconds)), seconds * velocity);
}

Vector6 RigMotion::twist_rate(double seconds) const {
  const Vector3 rate = left_jacobian(turn_after(*this, seconds)) * (angular_velocity + seconds * angular_acceleration);
  Vector6 twist;
  twist << velocity - rate.cross(seconds * velocity), rate;
  return twist;
}

Pose MountedCamera::rig_from_view(const RigMotion& motion, const Vector2& pixel) const {
  return readout_time == 0 ? rig_from_camera : motion.after(row_delay(pixel)) * rig_from_camera;
}

CameraRig camera_rig(const Calibration& calibration) {
  CameraRig rig = {{calibration.lens, Pose::Identity(), calibration.readout_time.value_or(0)}};
  for (const RigCamera& other : calibration.other_cameras) {
    rig.push_back(
        {other.lens, calibration.imu_from_camera.inverse() * other.imu_from_camera, other.readout_time.value_or(0)});
  }
  return rig;
}

void set_cameras(Calibration& calibration, const CameraRig& cameras) {
  for (int index = 0; index < std::ssize(cameras); ++index) {
    RigCamera camera = calibration.camera(index);
    camera.lens = cameras[index].lens;
    if (index > 0) camera.imu_from_camera = calibration.imu_from_camera * cameras[index].rig_from_camera;
    if (cameras[index].readout_time != 0) camera.readout_time = cameras[index].readout_time;
    calibration.set_camera(index, camera);
  }
}

}  // namespace orcvio
