#pragma once

#include "filter/update.h"

namespace orcvio {

/// Raises the IMU's noise above the declared one for as long as the corrections are larger than the filter expects.
///
/// Data sheets and Allan plots describe a unit that lies on a table. Vibration, scale errors and misaligned axes make
/// it several times worse on a robot, by a factor that users otherwise have to find by trial.
class NoiseTuner {
 public:
  /// Takes the update that ended a step of this length.
  void add(const Surprise& surprise, double seconds);

  [[nodiscard]] ImuNoise tuned(ImuNoise declared) const;

 private:
  double log_gyroscope_factor_ = 0;
  double log_accelerometer_factor_ = 0;
};

}  // namespace orcvio
