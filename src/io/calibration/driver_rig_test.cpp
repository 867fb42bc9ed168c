#include <gmock/gmock.h>

#include "orcvio/camera_info.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

DriverCamera driver_camera(const std::string& topic, const std::string& frame, double baseline) {
  DriverCamera camera;
  camera.image_topic = topic;
  camera.frame = frame;
  camera.image_size = {640, 480};
  camera.info = {640, 480, "plumb_bob", {-0.2, 0.05, 0, 0, 0}, {410, 0, 322, 0, 412, 238, 0, 0, 1}};
  camera.info.projection = {400, 0, 320, -400 * baseline, 0, 400, 240, 0, 0, 0, 1, 0};
  camera.imu_from_frame = Eigen::Translation3d(1, 2, 3) * Eigen::AngleAxisd(EIGEN_PI / 2, Eigen::Vector3d::UnitZ());
  return camera;
}

Calibration of_drivers(const std::vector<DriverCamera>& cameras) {
  std::vector<std::string> warnings;
  return calibration_from_drivers(cameras, {}, warnings);
}

TEST(DriverRig, TheTopicsNameChoosesBetweenTheRawLensAndTheRectifiedOne) {
  const Lens raw = of_drivers({driver_camera("/left/image_raw", "left", 0)}).lens;
  EXPECT_EQ(raw.focal_length, Eigen::Vector2d(410, 412));
  EXPECT_EQ(raw.coefficients[0], -0.2);
  const Lens rectified = of_drivers({driver_camera("/left/image_rect/compressed", "left", 0)}).lens;
  EXPECT_EQ(rectified.focal_length, Eigen::Vector2d(400, 400));
  EXPECT_EQ(rectified.coefficients[0], 0);
}

TEST(DriverRig, TheBaselineCountsOnceWhicheverFrameTheSecondCameraNames) {
  const DriverCamera left = driver_camera("/left/image_rect", "left", 0);
  DriverCamera in_own_frame = driver_camera("/right/image_rect", "right", 0.05);
  in_own_frame.imu_from_frame.translation().y() += 0.05;
  for (const DriverCamera& right : {in_own_frame, driver_camera("/right/image_rect", "left", 0.05)}) {
    const Eigen::Vector3d place = of_drivers({left, right}).camera(1).imu_from_camera.translation();
    EXPECT_LT((place - Eigen::Vector3d(1, 2.05, 3)).norm(), 1e-12) << right.frame;
  }
}

TEST(DriverRig, AnUnusableCameraIsNamed) {
  const auto refusal = [](const char* text) {
    return ::testing::ThrowsMessage<InputError>(::testing::HasSubstr(text));
  };
  DriverCamera camera = driver_camera("/left/image_raw", "left", 0);
  const auto read_twice = [&] { of_drivers({camera, camera}); };
  EXPECT_THAT(read_twice, refusal("the very pose of the first camera"));
  camera.image_size = {320, 240};
  EXPECT_THAT(read_twice, refusal("/left/image_raw: describes frames of 640 x 480, but they have 320 x 240"));
  camera.info.camera_matrix = {};
  EXPECT_THAT(read_twice, refusal("/left/image_raw: the camera is not calibrated"));
}

}  // namespace
}  // namespace orcvio
