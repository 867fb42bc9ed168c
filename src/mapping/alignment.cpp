#include "mapping/alignment.h"

#include <Eigen/Cholesky>
#include <cmath>

#include "core/lie.h"

namespace orcvio::mapping {

Matrix3 turn_by(double angle) {
  const double cosine = std::cos(angle);
  const double sine = std::sin(angle);
  Matrix3 turn;
  turn << cosine, -sine, 0, sine, cosine, 0, 0, 0, 1;
  return turn;
}

Pose upright_change(double angle, const Vector3& from, const Vector3& to) {
  const Matrix3 turn = turn_by(angle);
  return make_pose(turn, to - turn * from);
}

Alignment align_rigidly(std::span<const PointPair> pairs) {
  const auto weight = [](const PointPair& pair) { return 2 / (pair.covariance(0, 0) + pair.covariance(1, 1)); };
  Alignment result;
  double total = 0;
  for (const PointPair& pair : pairs) {
    total += weight(pair);
    result.from += weight(pair) * pair.from;
    result.to += weight(pair) * pair.to;
  }
  result.from /= total;
  result.to /= total;
  double sine = 0;
  double cosine = 0;
  for (const PointPair& pair : pairs) {
    const Vector2 from = (pair.from - result.from).head<2>();
    const Vector2 to = (pair.to - result.to).head<2>();
    sine += weight(pair) * (from.x() * to.y() - from.y() * to.x());
    cosine += weight(pair) * from.dot(to);
  }
  result.turn = std::atan2(sine, cosine);
  result.shift_variance = 1 / total;
  result.turn_variance = 1 / std::max(std::hypot(sine, cosine), 0.1);
  return result;
}

Alignment align(std::span<const PointPair> pairs) {
  constexpr double kStretchSigma = 0.02;
  constexpr int kIterations = 3;
  Alignment result = align_rigidly(pairs);
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    // The step is shift (3), turn and stretch. The turn's damping only matters for points on one plumb line.
    Matrix<5, 5> normal = Matrix<5, 1>(0, 0, 0, 1, 1 / square(kStretchSigma)).asDiagonal();
    Matrix<5, 1> gradient(0, 0, 0, 0, -result.stretch / square(kStretchSigma));
    const Matrix3 turn = turn_by(result.turn);
    for (const PointPair& pair : pairs) {
      const Vector3 arm = turn * (pair.from - result.from);
      const Vector3 error = pair.to - result.to - (1 + result.stretch) * arm;
      Matrix3 information = pair.covariance.inverse();
      information *= (kTailFreedom + 3) / (kTailFreedom + error.dot(information * error));
      Matrix<3, 5> jacobian;
      jacobian << Matrix3::Identity(), Vector3(-arm.y(), arm.x(), 0), arm;
      const Matrix<5, 3> weighted = jacobian.transpose() * information;
      normal += weighted * jacobian;
      gradient += weighted * error;
    }
    const Matrix<5, 1> step = normal.llt().solve(gradient);
    result.to += step.head<3>();
    result.turn += step(3);
    result.stretch += step(4);
  }
  return result;
}

}  // namespace orcvio::mapping
