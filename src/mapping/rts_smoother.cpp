#include "mapping/rts_smoother.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>

#include "core/lie.h"
#include "core/time.h"

namespace orcvio::mapping {
namespace {

Vector6 error_between(const Pose& believed, const Pose& better, const Vector3& pivot) {
  const Matrix3 turn = better.linear() * believed.linear().transpose();
  Vector6 error;
  error << better.translation() - pivot - turn * (believed.translation() - pivot), log_so3(turn);
  return error;
}

Pose change_by(const Vector6& error, const Vector3& pivot) {
  const Matrix3 turn = exp_so3(error.tail<3>());
  return make_pose(turn, pivot - turn * pivot + error.head<3>());
}

}  // namespace

WindowMarginal window_marginal(const Msckf& filter) {
  const FilterState& state = filter.state();
  const std::size_t stride = (state.clones.size() - 1) / 2;
  WindowMarginal marginal;
  std::array<int, WindowMarginal::kSize> rows{};
  for (std::size_t i = 0; i < marginal.poses.size(); ++i) {
    const Clone& clone = state.clones[i * stride];
    marginal.poses[i] = {clone.stamp, clone.world_from_camera};
    std::iota(rows.begin() + 6 * i, rows.begin() + 6 * (i + 1), clone.index);
  }
  for (std::size_t i = 1; i < stride; ++i) {
    marginal.between.push_back({state.clones[i].stamp, state.clones[i].world_from_camera.translation()});
  }
  std::iota(rows.end() - 6, rows.end(), kGyroscopeBias);
  marginal.covariance = state.covariance(rows, rows);
  marginal.pivot = state.pivot;
  marginal.biases << state.imu.gyroscope_bias, state.imu.accelerometer_bias;
  const ImuNoise noise = filter.imu_noise();
  marginal.bias_walk << Vector3::Constant(square(noise.gyroscope_random_walk)),
      Vector3::Constant(square(noise.accelerometer_random_walk));
  return marginal;
}

void RtsSmoother::add(const WindowMarginal& marginal) {
  using Square = Matrix<kKnown, kKnown>;
  const Eigen::LLT<Square> known(marginal.covariance.bottomRightCorner<kKnown, kKnown>());
  if (known.info() != Eigen::Success) return;

  // The covariances with what is known. The biases a step earlier lack only that step's walk.
  Matrix<kKnown, 12> shared;
  shared << marginal.covariance.bottomLeftCorner<kKnown, 6>(), marginal.covariance.bottomRightCorner<kKnown, 6>();
  const double seconds = to_seconds(marginal.poses[2].stamp - marginal.poses[1].stamp);
  const Vector6 most_walk = marginal.covariance.diagonal().tail<6>();
  shared.bottomRightCorner<6, 6>().diagonal() -= (seconds * marginal.bias_walk).cwiseMin(most_walk);
  steps_.push_back({marginal.poses, marginal.between, marginal.biases, marginal.pivot,
                    known.solve(shared).transpose().cast<float>()});
}

Correction RtsSmoother::correction(const Record& record) const {
  Correction correction{.knots = {}, .stepwise = true};
  const Step* later = nullptr;
  std::array<Pose, 2> poses;  // The best estimates of the step's later two.
  Vector6 biases;
  const auto add_knot = [&](Timestamp stamp, const Vector3& best, double turn) {
    if (const Pose* pose = record(stamp)) correction.knots.push_back({stamp, 0, pose->translation(), best, turn});
  };
  for (auto step = steps_.rbegin(); step != steps_.rend(); later = &*step++) {
    const auto& [leaving, middle, last] = step->poses;
    if (later == nullptr || later->poses[0].stamp != middle.stamp || later->poses[1].stamp != last.stamp) {
      poses = {middle.pose, last.pose};
      biases = step->biases;
    }
    Matrix<kKnown, 1> known;
    known << error_between(middle.pose, poses[0], step->pivot), error_between(last.pose, poses[1], step->pivot),
        biases - step->biases;
    const Matrix<12, 1> error = step->gain.cast<double>().lazyProduct(known);
    poses = {change_by(error.head<6>(), step->pivot) * leaving.pose, poses[0]};
    biases = step->biases + error.tail<6>();
    // Each of these left the window after other updates, so on record they jitter. The marginal has them all at once.
    for (auto place = step->between.rbegin(); place != step->between.rend(); ++place) {
      const double share = to_seconds(place->stamp - leaving.stamp) / to_seconds(middle.stamp - leaving.stamp);
      const Vector6 own = (1 - share) * error.head<6>() + share * known.head<6>();
      add_knot(place->stamp, change_by(own, step->pivot) * place->position, own(5));
    }
    add_knot(leaving.stamp, poses[0].translation(), error(5));
  }
  std::ranges::reverse(correction.knots);
  return correction;
}

}  // namespace orcvio::mapping
