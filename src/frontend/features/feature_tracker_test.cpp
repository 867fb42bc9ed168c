#include "frontend/features/feature_tracker.h"

#include <gtest/gtest.h>

#include <map>

#include "core/lie.h"
#include "core/testing.h"
#include "frontend/features/test_pattern.h"

namespace orcvio {
namespace {

const Lens kSmallLens{LensModel::kRadialTangential, 224, 160, {200, 200}, {112, 80}};

Vector2 turned_pixel(const Matrix3& turn, const Vector2& pixel) {
  const Vector2 on_plane = (pixel - kSmallLens.principal_point) / 200;
  return 200 * (turn * on_plane.homogeneous()).hnormalized() + kSmallLens.principal_point;
}

Image view_after(const Matrix3& turn, double gain) {
  return testing::pattern_image(
      224, 160, [&](const Vector2& pixel) { return turned_pixel(turn.transpose(), pixel); }, gain);
}

TEST(FeatureTracker, FollowsAFastTurnIntoAnotherExposure) {
  FeatureTracker tracker(kSmallLens, {.features = 40});
  std::map<std::int64_t, Vector2> first;
  for (const Feature& feature : tracker.track(view_after(Matrix3::Identity(), 1), {}))
    first[feature.id] = feature.pixel;
  ASSERT_GE(first.size(), 35U);

  const Matrix3 turn = exp_so3({0.02, 0.2, 0.03});
  int followed = 0;
  for (const Feature& feature : tracker.track(view_after(turn, 0.5), exp_so3({0.004, -0.004, 0}) * turn)) {
    if (!first.contains(feature.id)) continue;
    ++followed;
    EXPECT_LT((feature.pixel - turned_pixel(turn, first[feature.id])).norm(), 0.3);
  }
  EXPECT_GE(followed, 22);
}

TEST(FeatureTracker, KeepsNoCornerInAnExcludedBoxNorOnABlankFrame) {
  FeatureTracker tracker(kSmallLens, {.features = 40});
  const Image image = view_after(Matrix3::Identity(), 1);
  tracker.track(image, {});
  const std::vector<Feature> kept = tracker.track(image, Matrix3::Identity(), std::array{Box{0, 0, 112, 160}});
  EXPECT_GE(kept.size(), 15U);
  for (const Feature& feature : kept) EXPECT_GT(feature.pixel.x(), 112);
  EXPECT_TRUE(tracker.track(view_after(Matrix3::Identity(), 0), Matrix3::Identity()).empty());
}

TEST(TwoPointRansac, FindsThePairsThatLeaveTheirEpipolarPlane) {
  std::mt19937 random(1);
  const Vector3 travel(0.1, 0.05, 0.3);
  std::vector<RayPair> pairs;
  for (int i = 0; i < 60; ++i) {
    const Vector3 point = Vector3(0, 0, 6) + Vector3(testing::random_matrix(3, 1, random));
    const Vector3 error = (i % 3 == 0 ? 0.2 : 0) * travel.cross(point).normalized();
    pairs.push_back({point.normalized(), (point - travel + error).normalized()});
  }
  const std::vector<bool> inliers = TwoPointRansac().inliers(pairs, 0.003);
  for (int i = 0; i < 60; ++i) EXPECT_EQ(inliers[i], i % 3 != 0) << i;
}

}  // namespace
}  // namespace orcvio
