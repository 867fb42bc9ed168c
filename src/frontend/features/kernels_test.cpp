#include "frontend/features/kernels.h"

#include <algorithm>
#include <random>

#include "core/simd_testing.h"
#include "frontend/features/patch_template.h"
#include "frontend/features/pyramid.h"
#include "frontend/features/test_pattern.h"

namespace orcvio {
namespace {

using testing::for_each_instruction_set;
using testing::pattern_image;

Image noise_image(int width, int height) {
  std::mt19937 random(1);
  std::vector<std::uint8_t> pixels(width * height);
  for (std::uint8_t& pixel : pixels) pixel = random() % 256;
  return {width, height, 1, pixels.data()};
}

GreyView view_of(const Image& image) { return {image.data(), image.width(), image.height(), image.width(), 0}; }

double plain_half(const GreyView& image, int x, int y) {
  constexpr std::array<double, 4> kWeights = {0.125, 0.375, 0.375, 0.125};
  double sum = 0;
  for (int i = 0; i < 16; ++i) {
    const int column = std::clamp(2 * x - 1 + i % 4, 0, image.width - 1);
    sum += kWeights[i % 4] * kWeights[i / 4] * *image.at(column, std::clamp(2 * y - 1 + i / 4, 0, image.height - 1));
  }
  return sum;
}

int plain_fast_score(const GreyView& image, int x, int y) {
  constexpr std::array<int, 16> kX = {0, 1, 2, 3, 3, 3, 2, 1, 0, -1, -2, -3, -3, -3, -2, -1};
  constexpr std::array<int, 16> kY = {3, 3, 2, 1, 0, -1, -2, -3, -3, -3, -2, -1, 0, 1, 2, 3};
  int best = 0;
  for (const int sign : {1, -1}) {
    for (int first = 0; first < 16; ++first) {
      int least = 255;
      for (int i = first; i < first + 9; ++i) {
        least = std::min(least, sign * (*image.at(x + kX[i % 16], y + kY[i % 16]) - *image.at(x, y)));
      }
      best = std::max(best, least);
    }
  }
  return best;
}

TEST(TrackingKernels, PyramidMatchesAPlainFilterOnAnOddSize) {
  const Image image = noise_image(101, 67);
  for_each_instruction_set([&] {
    Pyramid pyramid;
    pyramid.build(image);
    ASSERT_EQ(pyramid[1].width, 50);
    double worst = 0;
    for (int y = 0; y < 33; ++y) {
      for (int x = 0; x < 50; ++x) {
        worst = std::max(worst, std::abs(*pyramid[1].at(x, y) - 1.25 - plain_half(pyramid[0], x, y)));
      }
    }
    EXPECT_LE(worst, 1.25);  // Each of the two passes rounds up, by 0 to 1.25 levels.
  });
}

TEST(TrackingKernels, StrongestCornerMatchesPlainFast) {
  const Image image = noise_image(128, 32);
  for (const int width : {5, 32, 41}) {
    Corner expected;
    for (int y = 4; y < 20; ++y) {
      for (int x = 7; x < 7 + width; ++x) {
        const int score = plain_fast_score(view_of(image), x, y);
        if (score > expected.score) expected = {x, y, score};
      }
    }
    for_each_instruction_set([&] {
      const Corner found = strongest_corner(view_of(image), 7, 4, width, 16);
      EXPECT_EQ(std::tie(found.x, found.y, found.score), std::tie(expected.x, expected.y, expected.score));
    });
  }
}

TEST(TrackingKernels, PatchFindsAKnownShiftUnderAnotherExposure) {
  const Image before = pattern_image(64, 64, [](const Vector2& pixel) { return pixel; });
  const Image after = pattern_image(
      64, 64, [](const Vector2& pixel) -> Vector2 { return pixel - Vector2(1.3, -0.8); }, 0.6);
  for_each_instruction_set([&] {
    const Shift shift = align_patch(view_of(before), 28, 28, view_of(after), {});
    EXPECT_NEAR(shift.x, 1.3, 0.1);
    EXPECT_NEAR(shift.y, -0.8, 0.1);
    EXPECT_GT(shift.correlation, 0.95);
  });
}

double plain_bilinear(const GreyView& image, const Vector2& at) {
  const int x = static_cast<int>(at.x()), y = static_cast<int>(at.y());
  const auto along = [&](int row) { return std::lerp(*image.at(x, row), *image.at(x + 1, row), at.x() - x); };
  return std::lerp(along(y), along(y + 1), at.y() - y);
}

/// The image under a warp, as a template.
TemplatePixels warped_patch(const GreyView& image, const Eigen::Matrix<float, 2, 3>& warp) {
  Eigen::Array<double, kTemplatePatch, kTemplatePatch> values, weights;
  for (int i = 0; i < values.size(); ++i) {
    const int column = i % kTemplatePatch, row = i / kTemplatePatch;
    const Vector2 offset = Vector2(column, row).array() - 0.5 * (kTemplatePatch - 1);
    values(i) = plain_bilinear(image, warp.cast<double>() * offset.homogeneous());
    weights(i) = anchor_weight(column) * anchor_weight(row);
  }
  values -= (weights * values).sum() / weights.sum();
  TemplatePixels patch{};
  std::ranges::copy(values.reshaped().cast<float>().eval(), patch.value.begin());
  patch.energy = static_cast<float>((weights * values.square()).sum());
  return patch;
}

TEST(TrackingKernels, SamplesMatchPlainInterpolationUnderAnyTurnAndZoom) {
  const Image image = noise_image(80, 80);
  for (const float zoom : {0.4F, 1.0F, 1.9F, 2.6F}) {
    for (const float turn : {0.0F, 0.05F, -0.3F, 1.57F, 2.4F, 3.14F}) {
      Eigen::Matrix<float, 2, 3> warp;
      warp.leftCols<2>() = zoom * Eigen::Rotation2Df(turn).toRotationMatrix();
      // In the lower right corner, as near the edges as a template may be.
      warp.col(2) = Eigen::Vector2f(76.9, 78.9) - 8 * warp.leftCols<2>().cwiseAbs().rowwise().sum();
      const TemplatePixels expected = warped_patch(view_of(image), warp);
      for_each_instruction_set([&] {
        EXPECT_NEAR(compare_anchor(expected, view_of(image), warp.data()).correlation, 1, 1e-4) << zoom << " " << turn;
      });
    }
  }
}

TEST(TrackingKernels, AnchorDoesNotDriftWhileTheViewZoomsAndTurns) {
  const Vector2 corner(30.3, 33.6);
  for_each_instruction_set([&] {
    std::optional<PatchTemplate> patch_template =
        PatchTemplate::create(view_of(pattern_image(64, 64, [](const Vector2& pixel) { return pixel; })), corner);
    if (!patch_template) FAIL() << "the pattern has texture everywhere";
    for (int step = 1; step <= 10; ++step) {
      const Matrix2 warp = (1 - 0.015 * step) * Eigen::Rotation2Dd(0.015 * step).toRotationMatrix();
      const Vector2 truth = corner + step * Vector2(0.37, -0.21);
      const Image image =
          pattern_image(64, 64, [&](const Vector2& pixel) -> Vector2 { return corner + warp * (pixel - truth); });
      const Vector2 found = patch_template->locate(view_of(image), truth + Vector2(0.5, 0.4)).value_or(Vector2::Zero());
      EXPECT_LT((found - truth).norm(), 0.08) << step;
    }
  });
}

}  // namespace
}  // namespace orcvio
