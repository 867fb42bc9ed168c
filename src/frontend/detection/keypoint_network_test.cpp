#include "frontend/detection/keypoint_network.h"

#include <gmock/gmock.h>

#include <Eigen/LU>
#include <fstream>

#include "core/statistics.h"
#include "core/testing.h"
#include "frontend/detection/dnn/test_models.h"
#include "frontend/detection/keypoint_tracker.h"
#include "frontend/detection/test_images.h"
#include "orcvio/error.h"
#include "tools/simulation/crops.h"

namespace orcvio {
namespace {

constexpr std::uint64_t kUnseenRenders = 1000;  // Not a seed of the training.

Image render_image(const simulation::Crop& render) {
  return {simulation::kCropSide, simulation::kCropSide, 3, render.pixels.data()};
}

/// Each keypoint less the projection of the true one, under whichever symmetric labelling is nearer.
std::vector<Vector2> render_errors(const simulation::Crop& render, const std::vector<Keypoint>& found) {
  std::array<std::vector<Vector2>, 2> errors;
  std::array<double, 2> sums = {0, render.object->object_class->symmetry == 2 ? 0 : INFINITY};
  for (const int turned : {0, 1}) {
    for (const Keypoint& keypoint : found) {
      Vector3 point = render.object->keypoints[keypoint.index];
      if (turned != 0) point.head<2>() *= -1;
      errors[turned].emplace_back(keypoint.pixel - (render.projection * point.homogeneous()).hnormalized());
      sums[turned] += errors[turned].back().norm();
    }
  }
  return errors[sums[1] < sums[0] ? 1 : 0];
}

TEST(KeypointNetwork, FindsThePartsOfEveryClassAndKnowsHowWell) {
  if (built_in_keypoint_model().empty()) GTEST_SKIP() << "needs the built-in network";
  KeypointNetwork network({});
  std::map<std::string, std::vector<double>> errors;
  std::vector<double> chi_squares;
  for (int number = 0; number < 90; ++number) {
    const simulation::Crop render = simulation::make_crop(kUnseenRenders, number);
    const std::string& name = render.object->object_class->name;
    ASSERT_EQ(network.keypoint_count(name), render.object->keypoints.size()) << name;
    const std::vector<Keypoint> found = network.locate(cut_crop(render_image(render), render.box), name).likely;
    const std::vector<Vector2> offsets = render_errors(render, found);
    const double side = std::max(render.box.right - render.box.left, render.box.bottom - render.box.top);
    for (std::size_t i = 0; i < found.size(); ++i) {
      errors[name].push_back(offsets[i].norm() / side);
      chi_squares.push_back(offsets[i].dot(found[i].covariance.inverse() * offsets[i]));
    }
  }
  EXPECT_EQ(errors.size(), 6U);
  for (const auto& [name, shares] : errors) EXPECT_LT(median(shares), 0.05) << name;  // Untrained: over 0.3.
  const auto inside = std::ranges::count_if(chi_squares, [](double value) { return value < 5.991; });
  EXPECT_GT(inside, 0.9 * chi_squares.size());
  EXPECT_GT(median(chi_squares), 0.3);  // Nor are the ellipses far too wide: the ideal is 1.39.
}

TEST(KeypointNetwork, SaysWhyAFileIsNoKeypointNetwork) {
  const testing::ScratchFolder folder;
  dnn::OnnxGraph graph{.nodes = {{"Relu", {"first_mask"}, {"bicycle"}}}, .outputs = {"bicycle"}};
  std::ofstream(folder / "cut.onnx") << testing::encode_onnx(graph).substr(0, 30);
  std::ofstream(folder / "output.onnx") << testing::encode_onnx(graph);
  graph.nodes[0].operation = "Unheard";
  std::ofstream(folder / "layer.onnx") << testing::encode_onnx(graph);
  std::map<std::filesystem::path, std::string> causes = {{folder / "missing.onnx", "No such file"},
                                                         {folder.path(), "directory"},
                                                         {folder / "cut.onnx", "cut short"},
                                                         {folder / "output.onnx", "its output 'bicycle'"},
                                                         {folder / "layer.onnx", "Unheard"}};
  const std::filesystem::path detector = testing::data_path("models/yolox_nano.onnx");
  if (std::filesystem::exists(detector)) causes[detector] = "not a keypoint network";
  ::testing::internal::CaptureStderr();
  for (const auto& fault : causes) {
    EXPECT_THAT([&] { const KeypointTracker tracker(fault.first); },
                ::testing::ThrowsMessage<InputError>(
                    ::testing::AllOf(::testing::StartsWith(fault.first.string()), ::testing::HasSubstr(fault.second))));
  }
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
}

/// A rendered car that stands in a wider frame.
class TrackedCar : public ::testing::Test {
 protected:
  void SetUp() override {
    if (built_in_keypoint_model().empty()) GTEST_SKIP() << "needs the built-in network";
  }

  /// The keypoints that `count` tracks of the car get when it is `shift` pixels from the left border.
  std::vector<Detection> see(int shift, int count = 1, std::string_view class_name = "car", int keypoints = 12) {
    constexpr int kSide = simulation::kCropSide;
    const Image image = testing::paint(3 * kSide, kSide, 3, [&](int x, int y, int channel) {
      return render_.pixels[3 * (y * kSide + std::clamp(x - shift, 0, kSide - 1)) + channel];
    });
    const Box& box = render_.box;
    std::vector<Detection> detections(count, {"car", 1, {box.left + shift, box.top, box.right + shift, box.bottom}});
    std::vector<TrackedBox> boxes;
    boxes.reserve(count);
    for (int i = 0; i < count; ++i) boxes.push_back({i, class_name, keypoints, 1, &detections[i]});
    tracker_.track(image, boxes);
    return detections;
  }

  simulation::Crop render_ = simulation::make_crop(kUnseenRenders, 0);
  KeypointTracker tracker_;
};

TEST_F(TrackedCar, IsMeasuredAgainOnlyWhenTheViewHasChanged) {
  const std::vector<Keypoint> first = see(50).front().keypoints;
  ASSERT_EQ(first.size(), 12U);
  EXPECT_TRUE(see(50).front().keypoints.empty());
  EXPECT_TRUE(see(52).front().keypoints.empty());
  const std::vector<Keypoint> later = see(80).front().keypoints;
  ASSERT_EQ(later.size(), 12U);
  for (int i = 0; i < 12; ++i) EXPECT_LT((later[i].pixel - first[i].pixel - Vector2(30, 0)).norm(), 0.1);
}

TEST_F(TrackedCar, TakesTurnsInACrowd) {
  std::vector<int> sightings(12);
  for (int frame = 0; frame < 3; ++frame) {
    const std::vector<Detection> detections = see(50, 12);
    EXPECT_EQ(std::ranges::count_if(detections, [](const Detection& d) { return !d.keypoints.empty(); }), 4);
    for (int i = 0; i < 12; ++i) sightings[i] += detections[i].keypoints.empty() ? 0 : 1;
  }
  EXPECT_THAT(sightings, ::testing::Each(1));
}

TEST_F(TrackedCar, GetsNothingWhenCutOffOrOfAnotherClass) {
  EXPECT_TRUE(see(-30).front().keypoints.empty());
  EXPECT_TRUE(see(50, 1, "forklift").front().keypoints.empty());
  EXPECT_TRUE(see(50, 1, "car", 8).front().keypoints.empty());
  EXPECT_FALSE(see(50).front().keypoints.empty());
}

}  // namespace
}  // namespace orcvio
