#include "frontend/detection/detector_output.h"

#include <gtest/gtest.h>

#include "core/coco.h"

namespace orcvio {
namespace {

/// An output for a frame of 512 x 256 that was halved, in which the cells of the first row at stride 8 may fire.
struct FakeYolox {
  static constexpr int kRows = 32 * 16 + 16 * 8 + 8 * 4;
  static constexpr int kYoloxColumns = 85;
  std::vector<float> output = std::vector<float>(std::size_t{kRows} * kYoloxColumns);

  float* fire(int cell, float centre_x, int label, float score) {
    float* row = &output[cell * kYoloxColumns];
    row[0] = centre_x / 8 - static_cast<float>(cell);
    row[1] = 60.0F / 8;
    row[2] = std::log(80.0F / 8);
    row[3] = std::log(40.0F / 8);
    row[4] = 1;
    row[5 + label] = score;
    return row;
  }
  [[nodiscard]] std::vector<Detection> decode() const {
    const DetectorFormat format{.labels = {kCocoLabels.begin(), kCocoLabels.end()}};
    const Letterbox place{{512, 256}, {256, 128}, {0, 0, 256, 128}};
    const dnn::Tensor rows = dnn::Tensor::of({1, kRows, kYoloxColumns}, output);
    return select_detections(read_proposals(rows, format, place.input), format.labels, place);
  }
};

TEST(Yolox, InputFitsTheFramesShape) {
  EXPECT_EQ(letterbox({}, {1242, 375}).input, cv::Size(1056, 320));
  for (const auto& [width, height] : {std::pair(752, 480), {1080, 1920}, {1, 1}, {16384, 2}}) {
    const Letterbox place = letterbox({}, {width, height});
    EXPECT_EQ(place.input.width % 32 + place.input.height % 32, 0);
    EXPECT_TRUE(place.scaled.width <= place.input.width && place.scaled.height <= place.input.height);
    EXPECT_NEAR(place.scaled.height, 1.0 * place.scaled.width * height / width, 2);
  }
}

TEST(Ultralytics, AFreeInputIsPaddedOnlyToItsStride) {
  const Letterbox place = letterbox({.form = OutputForm::kColumns, .levels = InputLevels::kRgbShares}, {1242, 375});
  EXPECT_EQ(place.input, cv::Size(640, 224));
  EXPECT_EQ(place.scaled, cv::Rect(0, 15, 640, 193));
}

TEST(Yolox, BoxesAreMeasuredFromPixelCentres) {
  FakeYolox network;
  network.fire(3, 100, 56, 0.9F);
  const std::vector<Detection> found = network.decode();
  ASSERT_EQ(found.size(), 1U);
  EXPECT_EQ(found[0].label, "chair");
  EXPECT_NEAR(found[0].box.left, 119.5, 1e-3);
  EXPECT_NEAR(found[0].box.top, 79.5, 1e-3);
  EXPECT_NEAR(found[0].box.right, 279.5, 1e-3);
  EXPECT_NEAR(found[0].box.bottom, 159.5, 1e-3);
}

TEST(Yolox, OneObjectGivesOneBoxWhateverItIsCalled) {
  FakeYolox network;
  network.fire(0, 100, 2, 0.9F);
  network.fire(1, 104, 7, 0.3F);
  network.fire(2, 120, 0, 0.8F);  // A person in front of it.
  network.fire(3, 200, 2, 0.1F);
  const std::vector<Detection> found = network.decode();
  ASSERT_EQ(found.size(), 2U);
  EXPECT_EQ(found[0].label, "car");
  EXPECT_NEAR(found[0].box.left, 121.5, 1e-3);
  EXPECT_EQ(found[1].label, "person");
}

TEST(Yolox, ADoubtfulTruckIsACar) {
  FakeYolox network;
  network.fire(0, 50, 7, 0.6F)[5 + 2] = 0.5F;
  network.fire(1, 200, 7, 0.5F)[5 + 2] = 0.1F;
  const std::vector<Detection> found = network.decode();
  ASSERT_EQ(found.size(), 2U);
  EXPECT_EQ(found[0].label, "car");
  EXPECT_EQ(found[1].label, "truck");
}

}  // namespace
}  // namespace orcvio
