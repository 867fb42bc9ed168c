#pragma once

#include "tools/diagnosis/acceleration_sign.h"
#include "tools/diagnosis/finding.h"

namespace orcvio {

/// What the camera's motion says of the IMU's units, axes, clock and sign.
class MotionCheck {
 public:
  MotionCheck(std::span<const Clip> clips, const Calibration& calibration);

  /// Whether the motion was rich enough to settle every question, so that more would add nothing.
  [[nodiscard]] bool conclusive() const;
  [[nodiscard]] std::vector<Finding> findings(const Subject& subject) const;
  /// One line on how well the two sensors agree.
  [[nodiscard]] std::string overview() const;

 private:
  /// Whether the best model explains the turns far better than chance.
  [[nodiscard]] bool explained() const;
  [[nodiscard]] bool wrongly_rotated() const;
  [[nodiscard]] bool delayed() const;
  [[nodiscard]] double rotation_error() const;
  /// Of the rotation about its least certain axis, in radians.
  [[nodiscard]] double rotation_uncertainty() const;
  [[nodiscard]] std::optional<Finding> scale_finding(const Subject& subject) const;
  [[nodiscard]] Finding rotation_finding(const Subject& subject) const;
  [[nodiscard]] Finding delay_finding(const Subject& subject) const;

  Matrix3 declared_;
  GyroscopeFit fit_;  ///< Of no turns, if there were too few.
  bool upside_down_;
  SignVotes votes_;
};

}  // namespace orcvio
