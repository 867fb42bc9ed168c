#include "objects/model/sighting.h"

#include <algorithm>
#include <cmath>

#include "sensors/lens.h"

namespace orcvio {
namespace {

// A detector's edges err by a few pixels and by a share of the box's extent across them.
constexpr double kEdgePixels = 2;
constexpr double kEdgeShare = 0.02;
constexpr double kEdgeBiasPixels = 1;
constexpr double kEdgeBiasShare = 0.01;
/// A detector ends a cut box up to this far inside the image.
constexpr double kBorderPixels = 3;
constexpr double kBorderShare = 0.02;

std::array<double, 4> sides_of(const Box& box) { return {box.left, box.top, box.right, box.bottom}; }

/// An edge's plane passes through the points this far along it from either end.
constexpr double kEdgeInset = 0.2;

Vector2 pixel_along(const Box& box, int side, double share) {
  const std::array<double, 4> sides = sides_of(box);
  const int along = 1 - side % 2;
  Vector2 pixel = Vector2::Constant(sides[side]);
  pixel[along] = std::lerp(sides[along], sides[along + 2], share);
  return pixel;
}

double delay_of(const Lens& lens, const Shutter& shutter, const Vector2& pixel) {
  return MountedCamera{.lens = lens, .readout_time = shutter.readout_time}.row_delay(pixel);
}

std::optional<Edge> make_edge(const Lens& lens, const Box& box, int side) {
  const std::array<double, 4> sides = sides_of(box);
  const int across = side % 2;
  const double outward = side < 2 ? -1 : 1;
  const auto ray_at = [&](double share, double shift) {
    Vector2 pixel = pixel_along(box, side, share);
    pixel[across] += outward * shift;
    return unproject(lens, pixel);
  };
  const auto first = ray_at(kEdgeInset, 0);
  const auto last = ray_at(1 - kEdgeInset, 0);
  const auto middle = ray_at(0.5, 0);
  const auto inside = ray_at(0.5, -1);
  if (!first || !last || !middle || !inside) return std::nullopt;

  Edge edge;
  edge.normal = first->cross(*last).normalized();
  const double pixel_angle = edge.normal.dot(*middle - *inside);
  if (!(std::abs(pixel_angle) > 0)) return std::nullopt;
  if (pixel_angle < 0) edge.normal = -edge.normal;
  const double extent = sides[across + 2] - sides[across];
  const double bend = edge.normal.dot(*middle);  // A distorting lens makes the side a cone rather than a plane.
  edge.sigma = std::hypot(std::abs(pixel_angle) * std::hypot(kEdgePixels, kEdgeShare * extent), bend);
  edge.bias_sigma = std::abs(pixel_angle) * std::hypot(kEdgeBiasPixels, kEdgeBiasShare * extent);
  const double room = side < 2 ? sides[side] : (across == 0 ? lens.width : lens.height) - 1 - sides[side];
  if (room < kBorderPixels + kBorderShare * extent) edge.cover = Cover::kImageBorder;
  return edge;
}

std::optional<KeypointRay> make_keypoint_ray(const Lens& lens, const Keypoint& keypoint, const Shutter& shutter) {
  const Eigen::LLT<Matrix2> covariance(keypoint.covariance);
  const auto ray = unproject(lens, keypoint.pixel);
  Matrix<2, 3> pixel_by_ray;
  if (covariance.info() != Eigen::Success || !ray || !project(lens, *ray, &pixel_by_ray)) return std::nullopt;
  const Matrix<2, 3> whitening = Matrix2(covariance.matrixL()).inverse() * pixel_by_ray;
  if (!whitening.allFinite()) return std::nullopt;
  const double delay = delay_of(lens, shutter, keypoint.pixel);
  const Pose then = shutter.motion.after(delay);
  return KeypointRay{
      keypoint.index, then.linear() * *ray, whitening * then.linear().transpose(), {delay, then.translation()}};
}

}  // namespace

bool Sighting::truncated() const {
  return std::ranges::any_of(edges, [](const Edge& edge) { return edge.cover == Cover::kImageBorder; });
}

int Sighting::foot() const {
  const Vector3 up = world_from_camera.linear().row(2);
  return static_cast<int>(std::ranges::min_element(edges, {}, [&](const Edge& edge) { return edge.normal.dot(up); }) -
                          edges.begin());
}

void Sighting::scale_path(double factor) {
  world_from_camera.translation() *= factor;
  for (Edge& edge : edges) edge.row.eye *= factor;
  for (KeypointRay& keypoint : keypoints) keypoint.row.eye *= factor;
}

std::optional<Sighting> make_sighting(const Lens& lens, const Box& box) {
  if (!(box.right - box.left >= 1 && box.bottom - box.top >= 1)) return std::nullopt;
  const auto ray = unproject(lens, Vector2(box.left + box.right, box.top + box.bottom) / 2);
  if (!ray) return std::nullopt;
  Sighting sighting;
  sighting.ray = *ray;
  for (int side = 0; side < 4; ++side) {
    const auto edge = make_edge(lens, box, side);
    if (!edge) return std::nullopt;
    sighting.edges[side] = *edge;
  }
  const auto cut = [&](int side) { return sighting.edges[side % 4].cover == Cover::kImageBorder; };
  for (int side = 0; side < 4; ++side) {
    if (!cut(side) && (cut(side + 1) || cut(side + 3))) sighting.edges[side].cover = Cover::kPartial;
  }
  return sighting;
}

/// The top and the bottom each have one instant. The rays of a side that crosses the rows sweep a ruled surface, and
/// the object may touch it in any row, so its plane is the one that meets that surface at the object's range.
void roll_edges(const Lens& lens, const Box& box, const Shutter& shutter, double range, Sighting& sighting) {
  if (shutter.readout_time == 0) return;
  for (int side = 0; side < 4; ++side) {
    Edge& edge = sighting.edges[side];
    edge.row.delay = delay_of(lens, shutter, pixel_along(box, side, 0.5));
    edge.row.eye = shutter.motion.after(edge.row.delay).translation();
    const auto towards = [&](double share) -> Vector3 {
      const Vector2 pixel = pixel_along(box, side, share);
      const Vector3 point = range * unproject(lens, pixel).value_or(sighting.ray);
      return shutter.motion.after(delay_of(lens, shutter, pixel)) * point - edge.row.eye;
    };
    const Vector3 normal = towards(kEdgeInset).cross(towards(1 - kEdgeInset)).normalized();
    edge.normal = normal.dot(edge.normal) < 0 ? -normal : normal;
  }
  const Vector2 middle = Vector2(box.left + box.right, box.top + box.bottom) / 2;
  sighting.ray = (shutter.motion.after(delay_of(lens, shutter, middle)) * (range * sighting.ray)).normalized();
}

std::vector<KeypointRay> make_keypoint_rays(const Lens& lens, std::span<const Keypoint> keypoints, int count,
                                            const Shutter& shutter) {
  std::vector<KeypointRay> rays;
  for (const Keypoint& keypoint : keypoints) {
    if (keypoint.index < 0 || keypoint.index >= count) continue;
    if (const auto ray = make_keypoint_ray(lens, keypoint, shutter)) rays.push_back(*ray);
  }
  return rays;
}

void mark_hidden_edges(const Box& box, const Box& nearer, Sighting& sighting) {
  constexpr double kHiddenShare = 0.7;
  const std::array<double, 4> own = sides_of(box);
  const std::array<double, 4> other = sides_of(nearer);
  for (int side = 0; side < 4; ++side) {
    const int across = side % 2;
    const int along = 1 - across;
    const double beyond = own[side] + (side < 2 ? -kBorderPixels : kBorderPixels);
    const double shared = std::min(own[along + 2], other[along + 2]) - std::max(own[along], other[along]);
    const bool hidden =
        beyond > other[across] && beyond < other[across + 2] && shared > kHiddenShare * (own[along + 2] - own[along]);
    if (hidden) sighting.edges[side].hide();
  }
}

double range_from_height(const Sighting& sighting, const Vector3& size) {
  // The camera may be mounted on its side, so take the pair of edges that lies nearer to level.
  const Vector3 up = sighting.world_from_camera.linear().row(2);
  const auto level = [&](int side) { return std::abs(up.dot(sighting.edges[side].normal)); };
  const int first = level(kTop) + level(kBottom) >= level(kLeft) + level(kRight) ? kTop : kLeft;
  // Each plane is as far from the centre as the object reaches along its normal.
  const double breadth = (size.x() + size.y()) / 2;
  double reach = 0;
  double angle = 0;
  for (const int side : {first, first + 2}) {
    reach += std::sqrt(std::lerp(square(breadth), square(size.z()), square(level(side)))) / 2;
    angle -= sighting.edges[side].normal.dot(sighting.ray);
  }
  return reach / std::max(angle, 1e-4);
}

double range_from_box(const ObjectClass& type, const Sighting& sighting) {
  const double range = range_from_height(sighting, type.size);
  if (type.hidden == 0) return range;
  const int side = 1 - sighting.foot() % 2;
  const double angle = -(sighting.edges[side].normal + sighting.edges[side + 2].normal).dot(sighting.ray);
  return std::min(range, type.size.head<2>().maxCoeff() / std::max(angle, 1e-4));
}

double view_change(const Sighting& a, const Sighting& b, const Vector3& point) {
  const Vector3 from_a = point - a.world_from_camera.translation();
  const Vector3 from_b = point - b.world_from_camera.translation();
  const double parallax = (from_a - from_b).norm() / std::max(std::sqrt(from_a.norm() * from_b.norm()), 1e-9);
  return std::max(parallax, (a.world_ray() - b.world_ray()).norm());
}

}  // namespace orcvio
