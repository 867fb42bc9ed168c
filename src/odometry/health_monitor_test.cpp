#include "odometry/health_monitor.h"

#include <gtest/gtest.h>

namespace orcvio {
namespace {

/// A drive at 10 m/s and ten frames a second, whose signs are good until a test spoils them.
struct Drive {
  Drive() {
    estimate.velocity = {10, 0, 0};
    input.report.accepted = input.features = 100;
    set_scale_sigma(0.01);
  }

  void set_scale_sigma(double sigma) {
    estimate.scale_sigma = sigma;
    input.velocity_sigma = 10 * sigma;
  }

  std::pair<Status, Reason> after(int frames) {
    HealthStatus verdict;
    for (int frame = 0; frame < frames; ++frame) {
      estimate.stamp += 100'000'000;
      verdict = health.assess(input, estimate);
    }
    return {verdict.status, verdict.reason};
  }

  HealthMonitor health{0};
  HealthInput input;
  Estimate estimate;
};

constexpr std::pair kTrusted{Status::kTracking, Reason::kNone};

TEST(HealthMonitor, AnUnknownScaleIsDegraded) {
  Drive drive;
  EXPECT_EQ(drive.after(10), kTrusted);
  drive.set_scale_sigma(0.1);
  EXPECT_EQ(drive.after(1), std::pair(Status::kDegraded, Reason::kScaleUnknown));
}

TEST(HealthMonitor, ALargeCorrectionSpoilsTheSecondBeforeIt) {
  Drive drive;
  drive.after(10);
  drive.input.correction = 3;
  EXPECT_EQ(drive.after(1), std::pair(Status::kDegraded, Reason::kMotionUncertain));
  drive.input.correction = 0;
  EXPECT_EQ(drive.after(10), kTrusted);
}

TEST(HealthMonitor, ASureFilterIsNotBelievedAgainstTheImagesOrTheObjects) {
  Drive drive;
  drive.after(10);
  drive.input.objection = Reason::kObjectsDisagree;
  EXPECT_EQ(drive.after(1), std::pair(Status::kDegraded, Reason::kObjectsDisagree));
  std::swap(drive.input.report.accepted, drive.input.report.rejected);
  EXPECT_EQ(drive.after(5), std::pair(Status::kDegraded, Reason::kSensorsDisagree));
  EXPECT_EQ(drive.after(10), std::pair(Status::kLost, Reason::kSensorsDisagree));
}

TEST(HealthMonitor, AfterAJoltOnlyFeaturesWithADepthRestoreTrust) {
  for (const int with_depth : {0, 40}) {
    Drive drive;
    drive.after(10);
    drive.input.report = {{.accepted = 0, .rejected = 40, .outliers = {}}};
    EXPECT_EQ(drive.after(1), std::pair(Status::kDegraded, Reason::kSensorsDisagree));
    drive.input.report = {{.accepted = 100, .with_depth = with_depth, .outliers = {}}};
    EXPECT_EQ(drive.after(11).first, with_depth > 0 ? Status::kTracking : Status::kLost);
  }
}

TEST(HealthMonitor, ImagesThatKeepPullingOneWayAreADisagreement) {
  Drive drive;
  for (const double side : {1, -1, 1, -1, 1, -1, 1, -1}) {
    drive.input.report.velocity_correction.y() = 0.3 * side;
    EXPECT_EQ(drive.after(1), kTrusted);
  }
  EXPECT_EQ(drive.after(8), std::pair(Status::kDegraded, Reason::kSensorsDisagree));
}

TEST(HealthMonitor, BlindnessIsDegradedAndThenLost) {
  Drive drive;
  drive.after(10);
  drive.input.report.accepted = drive.input.features = 0;
  EXPECT_EQ(drive.after(1), std::pair(Status::kDegraded, Reason::kFewFeatures));
  EXPECT_EQ(drive.after(80), std::pair(Status::kLost, Reason::kFewFeatures));
}

}  // namespace
}  // namespace orcvio
