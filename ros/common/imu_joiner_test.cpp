#include "imu_joiner.h"

#include <gtest/gtest.h>

namespace orcvio_ros {
namespace {

/// The gyroscope reads every 5 ms, and the accelerometer a ramp every 16 ms. Returns the joined samples' milliseconds.
std::vector<int> join_ramp(ImuJoiner& joiner, int from, int to, bool has_forces = true) {
  constexpr orcvio::Timestamp kMillisecond = 1'000'000;
  std::vector<int> joined;
  for (int time = from; time <= to; ++time) {
    const Eigen::Vector3d ramp = Eigen::Vector3d::Constant(time);
    if (time % 5 == 0) joiner.add_rate({time * kMillisecond, -ramp});
    if (time % 16 == 0 && has_forces) joiner.add_force({time * kMillisecond, Eigen::Vector3d::Zero(), ramp});
    while (const std::optional<orcvio::ImuSample> sample = joiner.next()) {
      joined.push_back(static_cast<int>(sample->stamp / kMillisecond));
      EXPECT_NEAR(sample->specific_force.x(), joined.back(), 1e-9);
      EXPECT_EQ(sample->angular_velocity.x(), -joined.back());
    }
  }
  return joined;
}

TEST(ImuJoiner, InterpolatesTheForceAndNeverExtrapolates) {
  ImuJoiner joiner;
  EXPECT_EQ(join_ramp(joiner, 1, 60), (std::vector{20, 25, 30, 35, 40, 45}));
}

TEST(ImuJoiner, GoesOnAfterAGapAndAfterTheClockIsSetBack) {
  ImuJoiner joiner;
  join_ramp(joiner, 0, 48);
  EXPECT_TRUE(join_ramp(joiner, 49, 319, /*has_forces=*/false).empty());
  EXPECT_EQ(join_ramp(joiner, 320, 345), (std::vector{325, 330, 335}));
  EXPECT_EQ(join_ramp(joiner, 0, 16), (std::vector{0, 5, 10, 15}));
}

}  // namespace
}  // namespace orcvio_ros
