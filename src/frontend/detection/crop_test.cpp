#include "frontend/detection/crop.h"

#include <gtest/gtest.h>

#include <opencv2/imgproc.hpp>

#include "frontend/detection/test_images.h"

namespace orcvio {
namespace {

TEST(Crop, ASpotKeepsItsPlaceAtEveryScale) {
  const Vector2 spot(120.3, 80.6);
  const Image image = testing::paint(240, 160, 1, [&](int x, int y, int /*channel*/) {
    return 250 * std::exp(-(square(x - spot.x()) + square(y - spot.y())) / 30);
  });
  for (const Box& box : {Box{100.2, 65.5, 141.7, 96}, Box{60.4, 40, 180.9, 121.3}, Box{58, 20.5, 190, 140}}) {
    const Crop crop = cut_crop(image, box);
    const cv::Moments moments = cv::moments(crop.pixels);
    const Vector2 centroid = Vector2(moments.m10, moments.m01) / moments.m00;
    EXPECT_LT((crop.window.pixel(crop_place(centroid)) - spot).norm(), 0.1);
  }
}

TEST(Crop, IsGreyBeyondTheFrame) {
  const Crop crop = cut_crop(testing::paint(100, 50, 1, [](int, int, int) { return 10.0; }), {0, 0, 99, 49});
  EXPECT_EQ(crop.pixels.at<std::uint8_t>(0, kCropSide / 2), kBeyondFrame);
  EXPECT_EQ(crop.pixels.at<std::uint8_t>(kCropSide / 2, kCropSide / 2), 10);
}

}  // namespace
}  // namespace orcvio
