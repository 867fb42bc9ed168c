#include "mapping/kd_tree.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace orcvio::mapping {
namespace {

TEST(KdTree, AgreesWithTryingEveryPoint) {
  std::mt19937 random(1);
  std::vector<double> points(3000);
  for (double& coordinate : points) coordinate = std::uniform_real_distribution<double>()(random);
  const KdTree tree(points, 3);
  for (int query = 0; query < 20; ++query) {
    const double* at = &points[3 * query];
    std::vector<std::pair<double, int>> all(1000);
    for (int i = 0; i < 1000; ++i) {
      all[i] = {std::hypot(points[3 * i] - at[0], points[3 * i + 1] - at[1], points[3 * i + 2] - at[2]), i};
    }
    std::ranges::sort(all);
    const auto found = tree.nearest(at, 8, (all[4].first + all[5].first) / 2);
    ASSERT_EQ(found.size(), 5);
    for (int i = 0; i < 5; ++i) EXPECT_EQ(found[i].index, all[i].second);
  }
  EXPECT_TRUE(KdTree({}, 3).nearest(points.data(), 8).empty());
}

}  // namespace
}  // namespace orcvio::mapping
