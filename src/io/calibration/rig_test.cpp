#include "io/calibration/rig.h"

#include <gtest/gtest.h>

#include "core/lie.h"
#include "io/calibration/calibration_writer.h"
#include "io/kitti/kitti_drive.h"
#include "io/kitti/tracklets.h"
#include "io/testing.h"

namespace orcvio {
namespace {

void expect_same_rig(const Calibration& a, const Calibration& b) {
  EXPECT_EQ(a.lens.model, b.lens.model);
  EXPECT_EQ(a.lens.coefficients, b.lens.coefficients);
  EXPECT_TRUE(a.lens.focal_length == b.lens.focal_length && a.lens.principal_point == b.lens.principal_point);
  EXPECT_TRUE(a.imu_from_camera.isApprox(b.imu_from_camera, 1e-9));
  EXPECT_EQ(a.time_offset, b.time_offset);
  EXPECT_EQ(a.imu_noise.gyroscope_random_walk, b.imu_noise.gyroscope_random_walk);
}

Calibration calibration_in(const std::string& text) {
  const testing::ScratchFolder folder;
  return read_calibration(testing::file_with(folder / "rig.yaml", text));
}

const std::string kSomeCamera =
    "cam0:\n  resolution: [640, 480]\n  T_cam_imu: [[0, -1, 0, 0.1], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]\n";

TEST(Calibration, SurvivesWritingWithEveryLens) {
  const testing::ScratchFolder folder;
  for (int model = 0; model < 6; ++model) {
    const std::array<std::array<double, 5>, 6> coefficients = {{{-0.2, 0.1, 1e-5, 0.002, 0.01},
                                                                {0.1, 0.2, 0.3, 0.4},
                                                                {0.9},
                                                                {-0.2, 0.6},
                                                                {0.6, 1.1},
                                                                {-0.1, 0.2, 0.003, 0.004, 1.5}}};
    Calibration calibration;
    calibration.lens = {static_cast<LensModel>(model), 640, 480, {400, 401}, {320.5, 240.25}, coefficients[model]};
    calibration.imu_from_camera = make_pose(exp_so3({0.3, -1, 2}), {0.1, 0.2, 0.3});
    calibration.time_offset = -0.125;
    calibration.imu_noise.gyroscope_random_walk = 7e-6;
    expect_same_rig(calibration_in(calibration_text(calibration)), calibration);
    write_euroc_calibration(folder.path(), calibration, 20, 200);
    expect_same_rig(read_calibration(folder.path()), calibration);
  }
}

TEST(Calibration, FollowsKalibrsConventions) {
  const Calibration omni =
      calibration_in(kSomeCamera + "  camera_model: omni\n  intrinsics: [1.5, 700, 701, 320, 240]\n");
  EXPECT_EQ(omni.lens.coefficients[4], 1.5);
  EXPECT_EQ(omni.lens.focal_length.y(), 701);
  EXPECT_LT((omni.imu_from_camera * Vector3(0.1, 1, 0) - Vector3::UnitX()).norm(), 1e-12);
}

TEST(Calibration, NamesTheLineAndTheCause) {
  EXPECT_REFUSED(calibration_in(kSomeCamera + "  intrinsics: [400, 400, 320]\n"),
                 "rig.yaml:4: intrinsics has 3 numbers");
  EXPECT_REFUSED(calibration_in(kSomeCamera + "  camera_model: cylinder\n"),
                 "rig.yaml:4: camera_model is \"cylinder\"");
  EXPECT_REFUSED(calibration_in("cam0: {resolution: [640, 480], intrinsics: [400, 400, 320, 240]}"),
                 "expected T_cam_imu");
  EXPECT_REFUSED(calibration_in("T_cam_imu: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0.1, 0, 0, 1]"), "transposed");
  EXPECT_REFUSED(calibration_in("name: robot"), "not a calibration");
}

TEST(Calibration, ReadsRealFilesOfOpenVinsKalibrAndEuroc) {
  const std::filesystem::path folder = testing::data_path("formats/kalibr");
  if (!std::filesystem::exists(folder)) GTEST_SKIP() << "needs " << folder;
  expect_same_rig(read_calibration(std::vector{folder / "open_vins/kalibr_imu_chain.yaml",
                                               folder / "open_vins/kalibr_imucam_chain.yaml"}),
                  read_calibration(testing::data_path("euroc_mh01")));
  const Calibration second = read_calibration(folder / "dm-vio/camchain.yaml", 1);
  EXPECT_EQ(second.lens.model, LensModel::kEquidistant);
  EXPECT_EQ(second.image_topic, "/cam1/image_raw");
  EXPECT_REFUSED(read_calibration(folder / "dm-vio/camchain.yaml", 2), "there is no cam2");
}

TEST(Kitti, PlacesItsCamerasAsItsDrawingShows) {
  const std::filesystem::path day = testing::data_path("kitti_raw/2011_09_26");
  if (!std::filesystem::exists(day)) GTEST_SKIP() << "needs " << day;
  for (const bool rectified : {true, false}) {
    std::array<Pose, 2> cameras;
    for (int camera = 0; camera < 2; ++camera) {
      Rig rig;
      read_kitti_camera(day, camera, rectified, rig);
      EXPECT_EQ(to_calibration(rig).lens.width, rectified ? 1242 : 1392);
      cameras[camera] = to_calibration(rig).imu_from_camera;
    }
    EXPECT_LT((cameras[0].translation() - Vector3(1.08, -0.32, 0.72)).norm(), 0.02);
    EXPECT_LT((cameras[1].translation() - cameras[0].translation() - Vector3(0, -0.54, 0)).norm(), 0.02);
    EXPECT_GT(cameras[1].linear()(0, 2), 0.999);
  }
}

TEST(Kitti, ReadsRealTracklets) {
  const std::filesystem::path path = testing::data_path("formats/kitti/tracklet_labels_drive_0001.xml");
  if (!std::filesystem::exists(path)) GTEST_SKIP() << "needs " << path;
  const std::vector<TrackletPose> poses = read_tracklets(path);
  EXPECT_EQ(poses.back().tracklet, 14);
  EXPECT_EQ(poses.at(1).frame, 1);
  EXPECT_EQ(poses[1].type, "Car");
  EXPECT_LT((poses[1].velodyne_from_object.translation() - Vector3(23.866, 8.639, -1.828 + 2.167 / 2)).norm(), 0.002);
}

}  // namespace
}  // namespace orcvio
