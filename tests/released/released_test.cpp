// Each folder here holds what one release wrote, or read from its user, for a short simulated street. Later releases
// must open all of it, so these files are never written again.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "core/testing.h"
#include "objects/model/object_class.h"
#include "orcvio/calibration.h"
#include "orcvio/options.h"
#include "orcvio/results.h"

namespace orcvio {
namespace {

std::filesystem::path version1(const char* name) { return std::filesystem::path(RELEASED_FILES) / "version1" / name; }

/// Every value of a JSON file, by its path.
nlohmann::json leaves(const std::filesystem::path& file) {
  return nlohmann::json::parse(std::ifstream(file)).flatten();
}

TEST(Version1, AMapLosesNothingWhenItIsReadAndWrittenAgain) {
  const std::vector<Object> objects = read_objects(version1("objects.json"));
  ASSERT_EQ(objects.size(), 5);
  const testing::ScratchFolder folder;
  write_objects(folder / "objects.json", objects);
  const nlohmann::json released = leaves(version1("objects.json"));
  const nlohmann::json rewritten = leaves(folder / "objects.json");
  for (const auto& [key, value] : released.items()) {
    ASSERT_TRUE(rewritten.contains(key)) << key;
    if (value.is_number_float()) {
      EXPECT_NEAR(rewritten[key].get<double>(), value.get<double>(), 1e-9) << key;
    } else {
      EXPECT_EQ(rewritten[key], value) << key;
    }
  }
}

TEST(Version1, TrajectoriesOpenInBothFormats) {
  const std::vector<StampedPose> odometry = read_trajectory(version1("odometry.tum"));
  ASSERT_EQ(odometry.size(), 18);
  EXPECT_EQ(odometry[1].stamp, 1001360633662);
  EXPECT_TRUE(odometry[1].pose.translation().isApprox(Vector3(4.680985, 1.972302, -0.453345)));
  const Eigen::Quaterniond orientation(0.999981654, 0.003362593, 0.004597287, 0.002061460);
  for (const char* name : {"trajectory.tum", "trajectory.csv"}) {
    const StampedPose first = read_trajectory(version1(name)).front();
    EXPECT_EQ(first.stamp, 1000053507815) << name;
    EXPECT_TRUE(first.pose.translation().isApprox(Vector3(0.013244, 0.006836, -0.001619))) << name;
    EXPECT_LT(orientation.angularDistance(Eigen::Quaterniond(first.pose.linear())), 1e-6) << name;
  }
}

TEST(Version1, AFileWithEveryOptionOpens) {
  const Options options = read_options(version1("options.yaml"));
  EXPECT_EQ(options.tracking.features, 120);
  EXPECT_EQ(options.filter.window, 9);
  EXPECT_EQ(options.filter.pixel_noise, 0.7);
}

TEST(Version1, ARefinedCalibrationOpens) {
  const Calibration calibration = read_calibration(version1("calibration.yaml"));
  EXPECT_EQ(calibration.lens.width, 640);
  EXPECT_EQ(calibration.lens.principal_point, Vector2(321.5, 198));
  EXPECT_DOUBLE_EQ(calibration.time_offset, 0.003507814788569528);
  EXPECT_NEAR(calibration.imu_from_camera.inverse().translation().z(), -0.0785281, 1e-7);
  EXPECT_EQ(calibration.imu_noise.accelerometer_random_walk, 0.003);
}

TEST(Version1, AFileOfClassesAddsOneAndChangesAnother) {
  const std::vector<ObjectClass> classes = load_classes(version1("classes.yaml"));
  const ObjectClass& bench = classes.at(find_class(classes, "seat").value_or(-1));
  EXPECT_EQ(bench.name, "bench");
  EXPECT_EQ(bench.size, Vector3(0.6, 1.8, 0.8));
  EXPECT_EQ(bench.symmetry, 2);
  EXPECT_FALSE(bench.can_move);
  EXPECT_EQ(classes.at(find_class(classes, "car").value_or(-1)).size, Vector3(4.7, 1.85, 1.6));
}

}  // namespace
}  // namespace orcvio
