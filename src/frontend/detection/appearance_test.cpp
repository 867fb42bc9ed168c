#include "frontend/detection/appearance.h"

#include <gtest/gtest.h>

#include "frontend/detection/test_images.h"

namespace orcvio {
namespace {

std::vector<float> look_of(const std::vector<double>& paint, double exposure) {
  const Image image = testing::paint(80, 60, static_cast<int>(paint.size()), [&](int x, int y, int channel) {
    const bool on_object = x >= 20 && x <= 60 && y >= 15 && y <= 45;
    return exposure * (on_object ? paint[channel] * (0.7 + x / 100.0) : 90);
  });
  return describe_appearance(image, {20, 15, 60, 45});
}

TEST(Appearance, TellsPaintsApartButNotExposures) {
  const std::vector<double> red = {30, 30, 150}, blue = {150, 60, 30}, white = {190, 190, 190}, black = {25, 25, 25};
  for (const auto& paint : {red, blue, white, black}) {
    EXPECT_LT(appearance_distance(look_of(paint, 1), look_of(paint, 0.6)), 0.2);
  }
  EXPECT_GT(appearance_distance(look_of(red, 1), look_of(blue, 1)), 0.8);
  EXPECT_GT(appearance_distance(look_of(white, 1), look_of(black, 1)), 0.8);
  EXPECT_GT(appearance_distance(look_of({190}, 1), look_of({25}, 1)), 0.8);
}

TEST(Appearance, IsEmptyWithoutPixels) {
  EXPECT_TRUE(describe_appearance(Image(), {0, 0, 10, 10}).empty());
  EXPECT_TRUE(describe_appearance(testing::ripples(0), {-90, 0, -10, 50}).empty());
  EXPECT_TRUE(describe_appearance(testing::ripples(0), {NAN, 0, 10, 50}).empty());
  EXPECT_EQ(appearance_distance({}, look_of({190}, 1)), 0);
}

}  // namespace
}  // namespace orcvio
