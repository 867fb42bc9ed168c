#include "tools/evaluation/upright_box.h"

#include <algorithm>
#include <vector>

namespace orcvio {
namespace {

using Polygon = std::vector<Vector2>;

/// The part of a convex polygon where `normal . point <= limit` (Sutherland and Hodgman).
Polygon clipped(const Polygon& polygon, const Vector2& normal, double limit) {
  Polygon kept;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Vector2& from = polygon[i];
    const Vector2& to = polygon[(i + 1) % polygon.size()];
    const double from_beyond = normal.dot(from) - limit;
    const double to_beyond = normal.dot(to) - limit;
    if (from_beyond <= 0) kept.push_back(from);
    if (from_beyond * to_beyond < 0) kept.emplace_back(from + (to - from) * from_beyond / (from_beyond - to_beyond));
  }
  return kept;
}

double shared_footprint(const UprightBox& a, const UprightBox& b) {
  const Vector2 centre = Eigen::Rotation2Dd(-a.heading) * (b.centre - a.centre).head<2>();
  const Eigen::Rotation2Dd turn(b.heading - a.heading);
  Polygon polygon;  // The footprint of b, in the frame of a.
  for (const Vector2& corner : {Vector2(1, 1), Vector2(-1, 1), Vector2(-1, -1), Vector2(1, -1)}) {
    polygon.emplace_back(centre + turn * corner.cwiseProduct(b.size.head<2>() / 2));
  }
  for (int axis = 0; axis < 2; ++axis) {
    for (const double side : {-1.0, 1.0}) polygon = clipped(polygon, side * Vector2::Unit(axis), a.size[axis] / 2);
  }
  double area = 0;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Vector2& next = polygon[(i + 1) % polygon.size()];
    area += (polygon[i].x() * next.y() - polygon[i].y() * next.x()) / 2;
  }
  return std::abs(area);
}

}  // namespace

UprightBox upright_box(const Pose& frame_from_object, const Vector3& size) {
  return {frame_from_object.translation(), std::atan2(frame_from_object(1, 0), frame_from_object(0, 0)), size};
}

double volume_iou(const UprightBox& a, const UprightBox& b) {
  const double overlap = (a.size.z() + b.size.z()) / 2 - std::abs(a.centre.z() - b.centre.z());
  const double shared = shared_footprint(a, b) * std::max(0.0, std::min({overlap, a.size.z(), b.size.z()}));
  return shared > 0 ? shared / (a.size.prod() + b.size.prod() - shared) : 0;
}

double heading_error(const UprightBox& a, const UprightBox& b, int symmetry) {
  return std::abs(std::remainder(a.heading - b.heading, 360 * kDegree / symmetry));
}

}  // namespace orcvio
