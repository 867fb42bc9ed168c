#include "orcvio/live.h"

#include <gtest/gtest.h>

#include <semaphore>

#include "pipeline/dead_reckoning.h"
#include "pipeline/inbox.h"
#include "tools/simulation/simulation.h"

namespace orcvio {
namespace {

constexpr Timestamp kMillisecond = 1'000'000;

const simulation::Sequence& short_flight() {
  static const simulation::Sequence sequence = [] {
    simulation::Settings settings;
    settings.start = 5;
    settings.duration = 3;
    settings.features = 50;
    return simulation::simulate(settings);
  }();
  return sequence;
}

Estimator started_estimator() {
  Estimator estimator(short_flight().calibration);
  estimator.start_from(short_flight().frames.front().truth);
  return estimator;
}

double position_error(const Estimate& estimate) {
  const auto truth = std::ranges::find(short_flight().states, estimate.stamp, &InertialState::stamp);
  return (estimate.world_from_imu.translation() - truth->world_from_imu.translation()).norm();
}

TEST(Inbox, AFrameWaitsForTheImuButNotForever) {
  Inbox inbox;
  inbox.set_time_offset(0.02);
  inbox.add(Frame{100 * kMillisecond});
  inbox.add(ImuSample{115 * kMillisecond});
  EXPECT_FALSE(inbox.has_delivery());
  inbox.add(ImuSample{120 * kMillisecond});
  ASSERT_TRUE(inbox.has_delivery());
  EXPECT_EQ(inbox.take().imu.size(), 2);

  for (int stamp = 200; stamp <= 700; stamp += 50) inbox.add(Frame{stamp * kMillisecond});
  EXPECT_FALSE(inbox.has_delivery());
  inbox.add(Frame{750 * kMillisecond});
  EXPECT_TRUE(inbox.has_delivery());
  EXPECT_EQ(inbox.dropped_frames(), 0);
}

TEST(Inbox, DetectionsFollowTheirFrames) {
  Inbox inbox;
  inbox.add(ImuSample{100});
  inbox.add(Frame{1});
  inbox.take();
  for (Timestamp stamp = 1; stamp <= 4; ++stamp) inbox.add(stamp, {{std::to_string(stamp)}});
  for (Timestamp stamp = 2; stamp <= 5; ++stamp) inbox.add(Frame{stamp});
  const Delivery delivery = inbox.take();  // Of frame 3, as 2 was dropped.
  ASSERT_EQ(delivery.late_detections.size(), 1);
  EXPECT_EQ(delivery.late_detections.at(1).at(0).label, "1");
  EXPECT_EQ(delivery.detections.at(0).label, "3");
  EXPECT_EQ(inbox.take().detections.at(0).label, "4");
}

TEST(DeadReckoning, DegradesAndThenGivesUpWithoutFrames) {
  DeadReckoning reckoning;
  Estimate estimate;
  estimate.status = Status::kTracking;
  reckoning.restart_from(estimate, {});
  const auto pushed = [&](int milliseconds) {
    return reckoning.add({milliseconds * kMillisecond, Vector3::Zero(), {2, 0, kGravity}});
  };
  EXPECT_EQ(pushed(400).status, Status::kTracking);
  EXPECT_EQ(pushed(1000).status, Status::kDegraded);
  EXPECT_NEAR(pushed(2000).world_from_imu.translation().x(), 4, 1e-9);
  EXPECT_EQ(pushed(3100).status, Status::kLost);
}

TEST(LiveEstimator, GivesAPoseAtEverySampleAndMapsLateDetections) {
  const std::vector<simulation::SimulatedFrame>& frames = short_flight().frames;
  std::counting_semaphore<> processed(0);
  LiveEstimator live(started_estimator(), [&](const Estimate&, const Estimator&) { processed.release(); });
  std::size_t next_sample = 0;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    live.add_frame(frames[i].frame);
    // Past the frame, as the estimated time offset moves.
    while (short_flight().imu.at(next_sample).stamp < frames[i].frame.stamp + 30 * kMillisecond) {
      const ImuSample& sample = short_flight().imu[next_sample++];
      const Estimate estimate = live.add_imu(sample);
      if (i == 0) continue;
      EXPECT_TRUE(estimate.has_pose());
      EXPECT_EQ(estimate.stamp, sample.stamp);
      EXPECT_LT(position_error(estimate), 0.15);
    }
    if (i >= 3) live.add_detections(frames[i - 3].frame.stamp, frames[i - 3].detections);
    processed.acquire();
  }
  EXPECT_EQ(live.dropped_frames(), 0);
  std::size_t poses = 0;
  live.inspect([&](const Estimator& running) { poses = running.trajectory().size(); });
  EXPECT_EQ(poses, frames.size());
  const Estimator estimator = live.finish();
  EXPECT_EQ(estimator.warnings(), std::vector<std::string>());
  EXPECT_GE(estimator.objects().size(), 2);
}

TEST(LiveEstimator, AStalledEstimatorHoldsUpNothingAndLeavesNoBacklog) {
  const std::vector<simulation::SimulatedFrame>& frames = short_flight().frames;
  std::binary_semaphore stalled(0);
  std::binary_semaphore resumed(0);
  std::size_t processed = 0;
  LiveEstimator live(started_estimator(), [&](const Estimate&, const Estimator&) {
    if (processed++ > 0) return;
    stalled.release();
    resumed.acquire();
  });
  constexpr std::size_t kGiven = 12;
  Estimate estimate;
  for (std::size_t i = 0; i < kGiven; ++i) {
    for (const ImuSample& sample : frames[i].imu) estimate = live.add_imu(sample);
    live.add_frame(frames[i].frame);
    if (i == 0) stalled.acquire();
  }
  EXPECT_TRUE(estimate.has_pose());
  EXPECT_LT(position_error(estimate), 0.1);
  resumed.release();
  const Estimator estimator = live.finish();
  EXPECT_EQ(processed, 1 + Inbox::kMostReadyFrames);
  EXPECT_EQ(live.dropped_frames(), kGiven - processed);
  EXPECT_NEAR(estimator.trajectory().back().stamp, frames[kGiven - 1].frame.stamp, 20 * kMillisecond);
}

TEST(LiveEstimator, AnUnfitFrameIsReportedToTheCallerAndSkipped) {
  std::binary_semaphore processed(0);
  LiveEstimator live(Estimator(short_flight().calibration),
                     [&](const Estimate&, const Estimator&) { processed.release(); });
  const std::vector<std::uint8_t> pixels(std::size_t{100} * 100);
  live.add_frame({1, Image(100, 100, 1, pixels.data())});
  live.add_frame({2});
  live.add_imu({3});
  processed.acquire();
  EXPECT_THROW(live.add_frame({4}), InputError);
  EXPECT_NO_THROW(live.add_frame({5}));
}

}  // namespace
}  // namespace orcvio
