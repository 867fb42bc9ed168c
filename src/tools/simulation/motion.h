#pragma once

#include <functional>
#include <vector>

#include "core/types.h"
#include "tools/simulation/settings.h"

namespace orcvio::simulation {

struct Kinematics {
  Pose world_from_imu = Pose::Identity();
  Vector3 velocity = Vector3::Zero();          ///< In the world.
  Vector3 angular_velocity = Vector3::Zero();  ///< In the IMU's frame, like the specific force.
  Vector3 specific_force = Vector3::Zero();
};

/// Where a scene takes the IMU, whose x axis is forward and z axis up.
struct Route {
  std::function<Pose(double seconds)> pose;  ///< Also valid a little before 0 and after `duration`.
  double duration = 0;
  bool closed = false;        ///< It ends as it begins, so it can be repeated.
  bool faces_forward = true;  ///< To follow it backwards, the rig turns round.
  bool banks = false;         ///< The rig leans into its acceleration, as a quadrotor does.
};

/// A quintic B-spline of positions and quaternions, whose derivatives give exact inertial measurements.
class Motion {
 public:
  /// Follows the route as the settings ask: laps, start, direction and final stop. Throws InputError.
  Motion(const Route& route, const Settings& settings);

  [[nodiscard]] double duration() const { return duration_; }
  [[nodiscard]] Kinematics at(double seconds) const;

 private:
  double duration_ = 0;
  std::vector<Matrix<7, 1>> controls_;
};

/// Rises from 0 to 1 between those arguments, with two continuous derivatives.
double smooth_step(double x);
/// The distance covered after `seconds` by a move from rest to rest that takes `duration`, at unit speed but for a
/// `ramp` at each end. It ends at `duration - ramp`.
double eased_progress(double seconds, double duration, double ramp);

}  // namespace orcvio::simulation
