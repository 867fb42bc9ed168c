#include "core/statistics.h"

#include <gtest/gtest.h>

namespace orcvio {

TEST(Statistics, ChiSquareQuantilesMatchTheTables) {
  EXPECT_NEAR(chi_square_quantile(2, kNormal95), 5.991, 0.07);
  EXPECT_NEAR(chi_square_quantile(19, kNormal95), 30.144, 0.02);
  EXPECT_NEAR(chi_square_quantile(10, kNormal99), 23.209, 0.05);
}

TEST(Statistics, QuantilesPickFromTheValues) {
  EXPECT_EQ(median({9, 1, 4}), 4);
  EXPECT_EQ(quantile({5, 3, 1, 2, 4}, 0.75), 4);
  EXPECT_EQ(median({}), 0);
}

}  // namespace orcvio
