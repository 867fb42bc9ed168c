#pragma once

// Streets of parked cars, and a car with drifting odometry that drives them, for tests.

#include <cmath>
#include <random>

#include "core/time.h"
#include "mapping/loop_closer.h"

namespace orcvio::mapping {

/// Corners on level ground.
using Route = std::vector<Vector3>;

inline Vector3 position_of(const Object& object) { return object.world_from_object.translation(); }

class Town {
 public:
  explicit Town(unsigned seed) : random_(seed) {}

  /// Parks cars along both kerbs, with gaps of any length. Identical ones are evenly spaced instead.
  Town& park(const Route& route, bool identical = false) {
    for (std::size_t i = 1; i < route.size(); ++i) {
      const Vector3 street = route[i] - route[i - 1];
      const Pose frame = upright_change(std::atan2(street.y(), street.x()), Vector3::Zero(), route[i - 1]);
      for (const double kerb : {-4.0, 4.0}) {
        double along = 8;
        while (along < street.norm() - 8) {
          add_car(frame * upright_change(0, Vector3::Zero(), {along, kerb, 0.75}), identical ? 0 : 0.06);
          along += identical ? 7 : std::uniform_real_distribution(5.5, 20.0)(random_);
        }
      }
    }
    return *this;
  }

  /// The car as one visit maps it, in a frame of that visit's own.
  Object sight(Object car, const Pose& frame) {
    for (int axis = 0; axis < 3; ++axis) {
      car.world_from_object.translation()(axis) += kPlaceSigma * normal_(random_);
      car.size(axis) += kSizeSigma * normal_(random_);
    }
    return moved(std::move(car), frame);
  }

  /// A map of the cars between two values of x.
  std::vector<Object> map(const Pose& frame, double from_x = -1e9, double to_x = 1e9) {
    std::vector<Object> objects;
    for (const Object& car : cars) {
      if (position_of(car).x() >= from_x && position_of(car).x() < to_x) objects.push_back(sight(car, frame));
    }
    return objects;
  }

  std::vector<Object> cars;

 private:
  static constexpr double kPlaceSigma = 0.12;
  static constexpr double kSizeSigma = 0.04;

  void add_car(const Pose& pose, double variety) {
    Object& car = cars.emplace_back();
    car.id = std::ssize(cars);
    car.class_name = "car";
    car.world_from_object = pose;
    car.size = {3.9, 1.6, 1.5};
    car.observations = 20;
    for (int axis = 0; axis < 3; ++axis) {
      car.size(axis) *= 1 + variety * normal_(random_);
      car.covariance(axis, axis) = square(kPlaceSigma);
      car.covariance(4 + axis, 4 + axis) = square(kSizeSigma);
    }
  }

  std::mt19937 random_;
  std::normal_distribution<double> normal_;
};

/// The first 90 m of its street have an exact twin 20 m beside them, which is within reach of the drift.
inline Town town_with_twin_street() {
  Town town(4);
  const Pose aside = upright_change(0, Vector3::Zero(), {0, -20, 0});
  std::ranges::copy(town.park({{0, 0, 0}, {400, 0, 0}}).map(aside, 0, 90), std::back_inserter(town.cars));
  return town;
}

inline Route route_into_twin_street() {
  return {{400, 0, 0}, {400, -400, 0}, {0, -400, 0}, {0, -20, 0}, {100, -20, 0}};
}

/// Drives at 10 m/s and maps each car that it passes. The odometry veers to the left, and its scale wavers.
class Drive {
 public:
  Drive(Town& town, const Vector3& start) : truth(start), town_(town) { note_waypoint(false); }

  void follow(const Route& route) {
    for (const Vector3& corner : route) {
      const int steps = static_cast<int>(std::ceil((corner - truth).norm() / (kSpeed * kStepSeconds)));
      const Vector3 step = (corner - truth) / std::max(steps, 1);
      for (int i = 0; i < steps; ++i) advance(step);
    }
  }

  /// The odometry starts again at its origin, with another heading.
  void lose_track() {
    odometry = Vector3::Zero();
    turn_ += 2;
    note_waypoint(true);
  }

  [[nodiscard]] Vector3 corrected() const { return closer.correction().at(stamp_, odometry) * odometry; }
  /// What appearance would say, were the camera at this place of the road that it began on, within the first second.
  [[nodiscard]] PlaceLink link_to_start(const Vector3& place, double evidence) const {
    return {stamp_, to_nanoseconds(kStepSeconds), odometry, place, -turn_, 0.1, 15, evidence};
  }
  [[nodiscard]] int count_loops(bool undone) const {
    return static_cast<int>(std::ranges::count(closer.loops(), undone, &Loop::undone));
  }

  LoopCloser closer;
  std::function<void(std::function<void()>)> executor = [](const auto& /*task*/) {};
  Vector3 truth;
  Vector3 odometry = truth;

 private:
  static constexpr double kSpeed = 10;
  static constexpr double kStepSeconds = 1;
  static constexpr double kScaleSigma = 0.01;
  static constexpr double kVeerSigma = 0.15 * kDegree;  // Of one second.
  static constexpr double kViewRange = 8;

  void note_waypoint(bool after_break) {
    stamp_ += to_nanoseconds(kStepSeconds);
    closer.add_waypoint({stamp_, odometry, kScaleSigma * kSpeed, square(kVeerSigma) * to_seconds(stamp_), after_break});
  }

  void advance(const Vector3& step) {
    turn_ += 0.1 * kVeerSigma * kStepSeconds;
    truth += step;
    odometry += turn_by(turn_) * step * (1 + kScaleSigma * std::sin(to_seconds(stamp_) / 12));
    note_waypoint(false);
    std::vector<Object> passed;
    for (const Object& car : town_.cars) {
      const Vector3 offset = position_of(car) - truth;
      if (offset.norm() > kViewRange || (offset + step).norm() <= kViewRange) continue;
      Object& tracked = passed.emplace_back(town_.sight(car, upright_change(turn_, truth, odometry)));
      tracked.id = next_id_++;
      tracked.first_seen = tracked.last_seen = stamp_;
    }
    closer.add_objects(std::move(passed), {});
    executor(closer.begin_search({}));
    closer.settle();
  }

  Town& town_;
  Timestamp stamp_ = 0;
  double turn_ = 0;
  std::int64_t next_id_ = 0;
};

}  // namespace orcvio::mapping
