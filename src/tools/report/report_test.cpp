#include <gtest/gtest.h>

#include "core/testing.h"
#include "io/images/image_file.h"
#include "io/images/video_file.h"
#include "tools/report/html/history.h"
#include "tools/report/html/truth_alignment.h"
#include "tools/report/objects_in_view.h"
#include "tools/report/video/avi_writer.h"

namespace orcvio {
namespace {

constexpr Timestamp kTenth = 100'000'000;

Image flat_image(int width, int height, int channels, std::uint8_t value) {
  return {width, height, channels, std::vector<std::uint8_t>(width * height * channels, value).data()};
}

TEST(RunHistory, KeepsALostFrameAndASlowOneWhenItThinsItsSamples) {
  RunHistory history;
  const Frame frame;
  Estimate estimate;
  for (std::size_t i = 0; i < RunHistory::kMostSamples + 10; ++i) {
    estimate.stamp += kTenth;
    estimate.status = i == 777 ? Status::kLost : Status::kStarting;
    history.add({frame, estimate, {}, {}, i == 999 ? 0.5 : 0.001});
  }
  ASSERT_EQ(history.samples().size(), RunHistory::kMostSamples / 2 + 5);
  EXPECT_EQ(history.samples()[777 / 2].status, Status::kLost);
  EXPECT_EQ(history.samples()[999 / 2].milliseconds, 500);
}

TEST(ThumbnailReel, SpansTheRunEvenlyWithinItsBudget) {
  ThumbnailReel reel(40'000);
  const Frame frame{0, flat_image(64, 48, 3, 100)};
  Estimate estimate;
  for (; estimate.stamp < 3000 * kTenth; estimate.stamp += kTenth) reel.add({frame, estimate, {}, {}});

  const std::vector<Thumbnail>& kept = reel.thumbnails();
  ASSERT_GE(kept.size(), 10);
  EXPECT_LE(kept.size() * kept[0].jpeg.size(), 40'000);
  const double even_gap = 3000.0 * kTenth / kept.size();
  for (std::size_t i = 1; i < kept.size(); ++i) EXPECT_NEAR(kept[i].stamp - kept[i - 1].stamp, even_gap, even_gap / 4);
}

TEST(Thumbnail, ShrinksOddSizesAndKeepsTheirColour) {
  for (const int channels : {1, 3}) {
    const Image small = shrink_for_thumbnail(flat_image(1241, 377, channels, 200));
    ASSERT_EQ(small.width(), 620);
    ASSERT_EQ(small.height(), 188);
    EXPECT_EQ(std::count(small.data(), small.data() + 620 * 188 * channels, 200), 620 * 188 * channels);
  }
}

TEST(RecentFeatures, FollowsCornersByTheirIds) {
  RecentFeatures recent;
  recent.add(std::vector<Feature>{{7, {1, 1}}, {3, {50, 50}}});
  recent.add(std::vector<Feature>{{9, {80, 80}}, {7, {2, 1}}});
  const std::vector<Trail> trails = recent.trails();
  ASSERT_EQ(trails.size(), 2);
  EXPECT_EQ(trails[0].length, 2);
  EXPECT_EQ(trails[0].pixels[1].x(), 1);
  EXPECT_EQ(trails[1].length, 1);
}

TEST(AlignTruth, FindsTheRollAboutAStraightPath) {
  const Pose estimate_from_truth = Eigen::Translation3d(5, -3, 1) * Eigen::AngleAxisd(2, Eigen::Vector3d(0.6, 0, 0.8));
  std::vector<StampedPose> truth;
  std::vector<StampedPose> estimate;
  for (int i = 0; i < 10; ++i) {
    truth.push_back({i * kTenth, Pose(Eigen::Translation3d(i, 0, 0))});
    estimate.push_back({i * kTenth, estimate_from_truth * truth.back().pose});
  }
  truth.pop_back();
  const AlignedTruth aligned = align_truth(estimate, truth);
  EXPECT_LT(testing::largest_difference(aligned.estimate_from_truth.matrix(), estimate_from_truth.matrix()), 1e-9);
  ASSERT_EQ(aligned.errors.size(), 9);
  EXPECT_LT(aligned.errors.back(), 1e-6);
}

TEST(ObjectsInView, GivesEachBoxTheObjectThatFillsIt) {
  const Lens lens{.width = 200, .height = 200, .focal_length = {100, 100}, .principal_point = {100, 100}};
  std::vector<Object> objects(3);
  for (int i = 0; i < 3; ++i) {
    objects[i].size = {2, 2, 2};
    objects[i].world_from_object.translation().z() = std::array{8, 5, -5}[i];
  }
  const std::vector<Detection> detections = {{"car", 1, {0, 0, 20, 20}}, {"car", 1, {75, 75, 125, 125}}};
  const auto views = objects_in_view(detections, objects, lens, {});
  EXPECT_FALSE(views[0]);
  ASSERT_TRUE(views[1]);
  EXPECT_EQ(views[1]->object, &objects[1]);
  EXPECT_NEAR(views[1]->corners[0].x(), 75, 1e-9);
}

TEST(ObjectsInView, FindsAChairByItsBack) {
  const Lens lens{.width = 200, .height = 200, .focal_length = {100, 100}, .principal_point = {100, 100}};
  Object chair;
  chair.class_name = "chair";
  chair.size = {2, 2, 2};
  chair.world_from_object.translation().z() = 5;
  for (const char* label : {"chair", "book"}) {
    const std::vector<Detection> top_fifth = {{label, 1, {75, 75, 125, 85}}};
    EXPECT_EQ(objects_in_view(top_fifth, {&chair, 1}, lens, {})[0].has_value(), label == chair.class_name);
  }
}

TEST(AviWriter, GoesOnInFurtherSegments) {
  const testing::ScratchFolder folder;
  StagedFiles files;
  AviWriter avi(OutputFile(folder / "long.avi", files), 64, 48, 3000);
  for (int i = 0; i < 20; ++i) avi.add(encode_jpeg(flat_image(64, 48, 3, 10 * i), 90));
  avi.finish(25);
  files.commit(false);

  const InputFile file(folder / "long.avi");
  EXPECT_NE(file.read(0, file.size()).find("AVIX"), std::string::npos);
  VideoFile video(folder / "long.avi");
  for (int i = 0; i < 20; ++i) {
    const Image image = video.next();
    ASSERT_FALSE(image.empty()) << i;
    EXPECT_NEAR(image.data()[0], 10 * i, 3);
  }
  EXPECT_TRUE(video.next().empty());
}

}  // namespace
}  // namespace orcvio
