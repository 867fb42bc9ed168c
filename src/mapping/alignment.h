#pragma once

// Gravity is known in every frame here, so two frames differ by a turn about z and a shift.

#include <span>

#include "core/types.h"

namespace orcvio::mapping {

/// The rotation about z.
Matrix3 turn_by(double angle);

/// Turns by `angle`, and takes `from` to `to`.
Pose upright_change(double angle, const Vector3& from, const Vector3& to);

/// One point in two frames.
struct PointPair {
  Vector3 from;
  Vector3 to;
  Matrix3 covariance = Matrix3::Identity();  ///< Of their difference, in the frame of `to`.
};

struct Alignment {
  Vector3 from = Vector3::Zero();  ///< The pivot, in both frames.
  Vector3 to = Vector3::Zero();
  double turn = 0;
  double stretch = 0;  ///< About the pivot. One camera leaves the scale of each frame a little off.
  double shift_variance = 0;
  double turn_variance = 0;

  /// Without the stretch.
  [[nodiscard]] Pose pose() const { return upright_change(turn, from, to); }
};

/// Least squares in closed form, with one weight a pair and no stretch. Needs at least one pair.
Alignment align_rigidly(std::span<const PointPair> pairs);

/// The same with each pair's full covariance, a small stretch, and less weight on pairs that fit badly.
Alignment align(std::span<const PointPair> pairs);

/// Errors of position have heavy tails: Student's t with this many degrees of freedom.
constexpr double kTailFreedom = 4;

}  // namespace orcvio::mapping
