#pragma once

#include <array>
#include <deque>
#include <functional>

#include "mapping/path.h"
#include "odometry/msckf/msckf.h"

namespace orcvio::mapping {

/// What the filter believes at the moment when a pose leaves its window.
struct WindowMarginal {
  static constexpr int kSize = 24;

  struct Place {
    Timestamp stamp = 0;
    Vector3 position = Vector3::Zero();
  };

  std::array<StampedPose, 3> poses;  ///< The one that leaves, and two later ones.
  std::vector<Place> between;        ///< Of the keyframes between the first two.
  Vector6 biases = Vector6::Zero();
  Vector6 bias_walk = Vector6::Zero();  ///< The variance that one second adds.
  Vector3 pivot = Vector3::Zero();
  /// Of the poses and then the biases. A pose's error is a shift and a turn about the pivot, in the world's axes.
  Matrix<kSize, kSize> covariance = Matrix<kSize, kSize>::Identity();
};

/// Needs a full window.
WindowMarginal window_marginal(const Msckf& filter);

/// A filter that learns its scale or tilt late, as a car's does at the next corner, moves its newest poses and leaves
/// the older ones as they were. This carries such news back along the path. It is a Rauch-Tung-Striebel smoother whose
/// state is two poses and the IMU's biases; what passes only through the filter's SLAM features is neglected.
class RtsSmoother {
 public:
  /// The pose that is on record for a keyframe, or null.
  using Record = std::function<const Pose*(Timestamp)>;

  /// A marginal continues the last if its first two poses are that one's last two. Otherwise it starts a new chain.
  void add(const WindowMarginal& marginal);

  /// Takes each keyframe on record to its best estimate now.
  [[nodiscard]] Correction correction(const Record& record) const;

 private:
  static constexpr int kKnown = WindowMarginal::kSize - 6;

  struct Step {
    std::array<StampedPose, 3> poses;
    std::vector<WindowMarginal::Place> between;
    Vector6 biases;
    Vector3 pivot;
    /// From errors of the later poses and the biases, to those of the leaving pose and of the biases a step earlier.
    Eigen::Matrix<float, 12, kKnown> gain;
  };

  std::deque<Step> steps_;
};

}  // namespace orcvio::mapping
