#pragma once

#include <vector>

#include "core/types.h"

namespace orcvio::mapping {

/// Where the odometry was, and what it claims of its own errors.
struct Waypoint {
  Timestamp stamp = 0;
  Vector3 position = Vector3::Zero();
  double speed_sigma = 0;
  double heading_variance = 0;
  bool after_break = false;  ///< The odometry started again, at an unknown place and heading.
};

/// A vertex of the pose graph. Its drift is summed from the path's start, so that between two vertices is their
/// difference.
struct Vertex {
  Timestamp stamp = 0;
  Vector3 position = Vector3::Zero();
  int segment = 0;  ///< The number of breaks before it.
  double travel = 0;
  double position_drift = 0;          ///< The variance of the position's random walk.
  double heading_drift = 0;           ///< The variance of the heading's.
  Vector3 stretch = Vector3::Zero();  ///< The shift that a lasting error of scale makes, of one standard deviation.
  double scale_drift = 0;             ///< The variance of the random walk that errors of scale make over a long time.
};

/// How long an error of scale lasts.
constexpr double kScaleMemorySeconds = 20;

class Path {
 public:
  /// Takes waypoints in order of time.
  void add(const Waypoint& waypoint);

  /// The vertex between the two instants, or next to them, that is nearest to the point. Needs a vertex.
  [[nodiscard]] int nearest(const Vector3& point, Timestamp first, Timestamp last) const;

  [[nodiscard]] const Vertex& operator[](int index) const { return vertices_[index]; }
  [[nodiscard]] const Vertex& back() const { return vertices_.back(); }
  [[nodiscard]] int size() const { return static_cast<int>(vertices_.size()); }

 private:
  std::vector<Vertex> vertices_;
  double heading_variance_ = 0;
};

/// Takes the odometry's frame to the map's. It passes from knot to knot along each segment of the path.
struct Correction {
  struct Knot {
    Timestamp stamp = 0;
    int segment = 0;
    Vector3 from = Vector3::Zero();
    Vector3 to = Vector3::Zero();
    double turn = 0;
  };

  /// For the camera's surroundings at an instant when it was at `position`.
  [[nodiscard]] Pose at(Timestamp stamp, const Vector3& position) const;
  [[nodiscard]] Pose at(const Vertex& vertex) const { return at(vertex.stamp, vertex.position); }

  std::vector<Knot> knots;  ///< In order of time. With none, it changes nothing.
  /// Each knot's change holds until the next knot. That suits the filter's keyframes: frames move with the one before.
  bool stepwise = false;
};

}  // namespace orcvio::mapping
