#pragma once

#include <deque>
#include <span>
#include <vector>

#include "objects/model/problem.h"

namespace orcvio {

/// The least-squares problem of an object that does not move, and its solution so far.
struct StillObject {
  ObjectProblem problem;
  const Instance* instance = nullptr;
};

/// The error in the camera's last few seconds of travel, as a shift of its position that is linear between knots.
///
/// A path that slips sideways by one part in a hundred, as GPS does against a camera, puts an object half a metre too
/// near or too far. One object cannot tell that from its own size, but all that are in view share the slip.
/// The newest knot has no shift.
class PathSlip {
 public:
  /// Takes each frame's position. Returns whether it made a knot, which is the time to `improve`.
  bool extend(Timestamp stamp, const Vector3& position);

  /// One Gauss-Newton step over the knots, with the objects eliminated. Their sightings must have been shifted.
  void improve(std::span<const StillObject> still_objects);

  /// The shift at a stamp, and what the last `improve` added to it. Before the oldest knot, the path is rigid.
  [[nodiscard]] Vector3 at(Timestamp stamp) const;
  [[nodiscard]] Vector3 change_at(Timestamp stamp) const;

  [[nodiscard]] bool reaches(Timestamp stamp) const { return stamp > knots_.front().stamp; }
  void clear() { knots_.clear(); }

 private:
  struct Knot {
    Timestamp stamp = 0;
    Vector3 step = Vector3::Zero();  ///< The travel since the knot before.
    Vector3 shift = Vector3::Zero();
    Vector3 change = Vector3::Zero();
  };
  struct Equations;

  /// The knot before a stamp, and the share of the way to the next; not below 0. Needs two knots.
  [[nodiscard]] std::pair<int, double> locate(Timestamp stamp) const;
  void add_slip_priors(Equations& equations) const;
  void add_object(const StillObject& still_object, Equations& equations) const;

  std::deque<Knot> knots_;
  Vector3 last_knot_position_ = Vector3::Zero();
};

}  // namespace orcvio
