#pragma once

#include <deque>
#include <span>
#include <vector>

#include "objects/problem.h"

namespace orcvio {

/// A still object, and where its fit stands.
struct Witness {
  ObjectProblem problem;
  const Instance* instance = nullptr;
};

/// The error in the camera's last few seconds of travel, as a shift of its position that is linear between knots.
///
/// A path that slips sideways by one part in a hundred, as GPS does against a camera, puts an object half a metre too
/// near or too far. One object cannot tell that from its own size, but all that are in view share the slip.
/// The newest knot has no shift.
class PathShift {
 public:
  /// Takes each frame's position. Returns whether it made a knot, which is the time to `improve`.
  bool extend(Timestamp stamp, const Vector3& position);

  /// One Gauss-Newton step over the knots, with the objects eliminated. Their sightings must have been shifted.
  void improve(std::span<const Witness> witnesses);

  /// The shift at a stamp, and what the last `improve` added to it. Before the oldest knot, the path is rigid.
  [[nodiscard]] Vector3 at(Timestamp stamp) const;
  [[nodiscard]] Vector3 change_at(Timestamp stamp) const;

  [[nodiscard]] bool reaches(Timestamp stamp) const { return stamp > knots_.front().stamp; }
  void clear() { knots_.clear(); }

 private:
  struct Knot {
    Timestamp stamp = 0;
    Vector3 position = Vector3::Zero();
    Vector3 shift = Vector3::Zero();
    Vector3 change = Vector3::Zero();
  };
  struct Equations;

  /// The knot before a stamp, and the share of the way to the next; not below 0. Needs two knots.
  [[nodiscard]] std::pair<int, double> locate(Timestamp stamp) const;
  void add_slip_priors(Equations& equations) const;
  void add_witness(const Witness& witness, Equations& equations) const;

  std::deque<Knot> knots_;
};

}  // namespace orcvio
