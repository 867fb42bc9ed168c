#include "mapping/adjustment/sightings.h"

#include <gtest/gtest.h>

#include <Eigen/LU>
#include <random>

namespace orcvio::mapping {
namespace {

TEST(Sightings, FindTheirNoiseThoughThePointsTakeUpHalfOfIt) {
  constexpr double kTrueSigma = 2;
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  std::vector<PointSighting> sightings;
  std::vector<double> errors;
  for (int point = 0; point < 1000; ++point) {
    Matrix<6, 4> draws;
    for (double& draw : draws.reshaped()) draw = normal(random);
    const Matrix<6, 3> by_point = draws.leftCols<3>();
    const Vector6 noise = kTrueSigma * draws.col(3);
    const Vector3 fit = Matrix3(by_point.transpose() * by_point).inverse() * (by_point.transpose() * noise);
    for (int view = 0; view < 3; ++view) {
      sightings.emplace_back().point = point;
      errors.push_back((noise - by_point * fit).segment<2>(2 * view).norm());
    }
  }
  errors.back() = 100;
  fit_noise_to_residuals(errors, sightings);
  EXPECT_EQ(sightings.size(), errors.size() - 1);
  EXPECT_NEAR(sightings.front().sigma, kTrueSigma, 0.15 * kTrueSigma);
}

}  // namespace
}  // namespace orcvio::mapping
