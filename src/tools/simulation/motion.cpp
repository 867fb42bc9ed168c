#include "tools/simulation/motion.h"

#include <algorithm>

#include "core/lie.h"
#include "orcvio/error.h"
#include "tools/simulation/random.h"

namespace orcvio::simulation {
namespace {

constexpr double kKnotSeconds = 0.05;
constexpr double kWaitSeconds = 1.2;  // At rest before a start from rest.
constexpr double kRampSeconds = 3;

/// The integral of `smooth_step` from 0.
double smooth_ramp(double x) {
  if (x <= 0) return 0;
  return x >= 1 ? x - 0.5 : x * x * x * x * (2.5 + x * (x - 3));
}

/// Weights of six control points as polynomials in the fraction of a knot interval, times 120.
Matrix6 quintic_basis() {
  Matrix6 basis;
  basis << 1, -5, 10, -10, 5, -1,  //
      26, -50, 20, 20, -20, 5,     //
      66, 0, -60, 0, 30, -10,      //
      26, 50, 20, -20, -20, 10,    //
      1, 5, 10, 10, 5, -5,         //
      0, 0, 0, 0, 0, 1;
  return basis;
}

/// Maps the run's clock to the route's.
struct Schedule {
  Schedule(const Route& route, const Settings& settings)
      : from_rest(route.closed && settings.start == 0), to_rest(settings.rest > 0), start(settings.start) {
    if (!route.closed && settings.laps > 1)
      throw InputError("laps need a built-in route; a given path is followed once");
    const double available = route.closed
                                 ? route.duration * settings.laps + (from_rest ? kWaitSeconds + kRampSeconds / 2 : 0)
                                 : route.duration - start;
    if (available < 1) throw InputError("the start leaves less than a second of the path");
    moving_until =
        settings.duration == 0 || (!route.closed && settings.duration > available) ? available : settings.duration;
  }

  [[nodiscard]] double route_time(double seconds) const {
    const auto unbraked = [&](double t) {
      return from_rest ? kRampSeconds * smooth_ramp((t - kWaitSeconds) / kRampSeconds) : t;
    };
    const double braking = std::min(kRampSeconds, moving_until);
    const double lost = to_rest ? braking * smooth_ramp((seconds - moving_until) / braking + 1) : 0;
    return start + unbraked(seconds - lost);
  }

  bool from_rest;
  bool to_rest;
  double start;
  double moving_until = 0;
};

Pose pose_on(const Route& route, double seconds, bool reverse) {
  if (reverse) seconds = route.duration - seconds;
  if (route.closed) seconds -= route.duration * std::floor(seconds / route.duration);
  Pose pose = route.pose(seconds);
  if (reverse && route.faces_forward) pose.linear() = pose.linear() * exp_so3(Vector3(0, 0, kPi));
  return pose;
}

/// Turns the z axis towards the thrust that this acceleration needs.
Matrix3 banking(const Vector3& acceleration) {
  const Vector3 thrust = (acceleration + Vector3(0, 0, kGravity)).normalized();
  return exp_so3(Vector3::UnitZ().cross(thrust));
}

}  // namespace

double smooth_step(double x) {
  x = std::clamp(x, 0.0, 1.0);
  return x * x * x * (10 + x * (6 * x - 15));
}

double eased_progress(double seconds, double duration, double ramp) {
  return ramp * (smooth_ramp(seconds / ramp) - smooth_ramp((seconds - duration) / ramp + 1));
}

Motion::Motion(const Route& route, const Settings& settings) {
  const Schedule schedule(route, settings);
  duration_ = schedule.moving_until + settings.rest;
  const auto pose_at = [&](double seconds) { return pose_on(route, schedule.route_time(seconds), settings.reverse); };
  for (int knot = -2; knot < duration_ / kKnotSeconds + 5; ++knot) {
    const double seconds = knot * kKnotSeconds;
    Pose pose = pose_at(seconds);
    if (route.banks) {
      constexpr double kStep = 0.3;
      const Vector3 sum = pose_at(seconds - kStep).translation() + pose_at(seconds + kStep).translation();
      pose.linear() = banking((sum - 2 * pose.translation()) / square(kStep)) * pose.linear();
    }
    Matrix<7, 1> control;
    control << pose.translation(), Eigen::Quaterniond(pose.linear()).coeffs();
    if (!controls_.empty() && control.tail<4>().dot(controls_.back().tail<4>()) < 0) control.tail<4>() *= -1;
    controls_.push_back(control);
  }
}

Kinematics Motion::at(double seconds) const {
  const double knots = std::clamp(seconds, 0.0, duration_) / kKnotSeconds;
  const auto first = static_cast<std::size_t>(knots);
  const double u = knots - static_cast<double>(first);
  Matrix<6, 3> powers;  // Of u, with their first and second derivatives by time.
  powers.col(0) << 1, u, u * u, u * u * u, u * u * u * u, u * u * u * u * u;
  for (int order = 1; order < 3; ++order) {
    for (int i = 0; i < 6; ++i) powers(i, order) = i == 0 ? 0 : i * powers(i - 1, order - 1) / kKnotSeconds;
  }
  const Matrix<6, 3> weights = quintic_basis() * powers / 120;
  Matrix<7, 3> curve = Matrix<7, 3>::Zero();
  for (int i = 0; i < 6; ++i) curve += controls_[first + i] * weights.row(i);

  const Eigen::Quaterniond turn(Eigen::Vector4d(curve.col(0).tail<4>()));
  const Eigen::Quaterniond turn_rate(Eigen::Vector4d(curve.col(1).tail<4>()));
  const Matrix3 rotation = turn.normalized().toRotationMatrix();
  return {.world_from_imu = make_pose(rotation, curve.col(0).head<3>()),
          .velocity = curve.col(1).head<3>(),
          .angular_velocity = 2 * (turn.conjugate() * turn_rate).vec() / turn.squaredNorm(),
          .specific_force = rotation.transpose() * (curve.col(2).head<3>() + Vector3(0, 0, kGravity))};
}

}  // namespace orcvio::simulation
