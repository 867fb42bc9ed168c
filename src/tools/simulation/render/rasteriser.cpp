// Rasterises in homogeneous coordinates (Olano and Greer), so that triangles that pass behind the camera need no
// clipping.

#include "tools/simulation/render/rasteriser.h"

#include <algorithm>

#include "tools/simulation/render/lanes.h"

namespace orcvio::simulation {
namespace {

using Corners = std::array<Vector3, 3>;

/// The inward normals of the four planes that bound the image, for points of the form depth * (u, v, 1).
std::array<Vector3, 4> image_borders(const PinholeView& view) {
  return {Vector3(1, 0, 1), Vector3(0, 1, 1), Vector3(-1, 0, view.width), Vector3(0, -1, view.height)};
}

/// The first and last pixel rows that the triangle may touch.
std::pair<int, int> row_range(const Corners& corners, int height) {
  double top = height;
  double bottom = -1;
  for (const Vector3& corner : corners) {
    if (corner.z() < 1e-6) return {0, height - 1};
    top = std::min(top, corner.y() / corner.z());
    bottom = std::max(bottom, corner.y() / corner.z());
  }
  return {static_cast<int>(std::max(top + 0.5, 0.0)), static_cast<int>(std::min(bottom + 0.5, height - 1.0))};
}

void draw_span(float* inverse_depth, std::int32_t* face, int count, float start, float step, std::int32_t id) {
  for (int x = 0; x < count; x += 4) {
    const Integers places = x + Integers{0, 1, 2, 3};
    const Floats here = start + step * __builtin_convertvector(places, Floats);
    const auto before = load_lanes<Floats>(inverse_depth + x);
    const Integers nearer = (here > before) & (places < count);
    store_lanes(inverse_depth + x, nearer ? here : before);
    store_lanes(face + x, (nearer & id) | (~nearer & load_lanes<Integers>(face + x)));
  }
}

/// Draws the last of the coverage's faces.
void draw_face(std::pair<int, int> rows, int width, Coverage& coverage) {
  constexpr std::array kRotatedGrid = {-0.125, 0.375, -0.375, 0.125};
  const Matrix3& weights = coverage.faces.back().weights;
  const auto id = static_cast<std::int32_t>(coverage.faces.size() - 1);
  const Vector3 plane = weights.colwise().sum();
  // Each edge limits a row from one side, at x = slope * y + offset. A level edge counts as very nearly level.
  std::array<double, 3> slope{};
  std::array<double, 3> offset{};
  for (int edge = 0; edge < 3; ++edge) {
    const double across = weights(edge, 0) != 0 ? weights(edge, 0) : -1e-30;
    slope[edge] = -weights(edge, 1) / across;
    offset[edge] = -weights(edge, 2) / across;
  }
  const int samples = coverage.samples;
  const double spacing = 1.0 / samples;
  for (int row = rows.first * samples; row < (rows.second + 1) * samples; ++row) {
    const double y = (row + 0.5) * spacing - 0.5;
    const double shift = samples == 1 ? 0 : kRotatedGrid[row % 4];
    double left = -0.5;
    double right = width - 0.5;
    for (int edge = 0; edge < 3; ++edge) {
      const double x = slope[edge] * y + offset[edge] - shift;
      if (weights(edge, 0) > 0) {
        left = std::max(left, x);
      } else {
        right = std::min(right, x);
      }
    }
    if (left >= right) continue;
    const int first = static_cast<int>(left + 1);
    const std::size_t index = static_cast<std::size_t>(row) * width + first;
    draw_span(coverage.inverse_depth.data() + index, coverage.face.data() + index, static_cast<int>(right + 1) - first,
              static_cast<float>(plane.x() * (first + shift) + plane.y() * y + plane.z()),
              static_cast<float>(plane.x()), id);
  }
}

void draw_mesh(const Drawable& drawable, const PinholeView& view, Coverage& coverage) {
  const Pose camera_from_mesh = view.world_from_camera.inverse() * drawable.world_from_mesh;
  const Matrix3 linear = view.intrinsics() * camera_from_mesh.linear();
  const Vector3 origin = view.intrinsics() * camera_from_mesh.translation();
  const Point eye = camera_from_mesh.inverse().translation().cast<float>();
  const std::array<Vector3, 4> borders = image_borders(view);
  for (const Triangle& triangle : drawable.mesh->triangles) {
    const auto& [a, b, c] = triangle.corners;
    if (triangle.one_sided && (b - a).cross(c - a).dot(eye - a) <= 0) continue;
    Corners corners;
    for (int i = 0; i < 3; ++i) {
      const Point& corner = triangle.corners[i];
      corners[i] = corner.x() * linear.col(0) + corner.y() * linear.col(1) + corner.z() * linear.col(2) + origin;
    }
    const auto outside = [&](const Vector3& border) {
      return border.dot(corners[0]) < 0 && border.dot(corners[1]) < 0 && border.dot(corners[2]) < 0;
    };
    if (std::ranges::any_of(borders, outside)) continue;
    Matrix3 weights;
    for (int i = 0; i < 3; ++i) weights.row(i) = corners[(i + 1) % 3].cross(corners[(i + 2) % 3]);
    const double volume = weights.row(0).dot(corners[0]);
    if (std::abs(volume) < 1e-9) continue;
    coverage.faces.push_back({&drawable, &triangle, weights * (1 / volume)});
    draw_face(row_range(corners, view.height), view.width, coverage);
  }
}

}  // namespace

Matrix3 PinholeView::intrinsics() const {
  Matrix3 matrix;
  matrix << focal_length.x(), 0, principal_point.x(), 0, focal_length.y(), principal_point.y(), 0, 0, 1;
  return matrix;
}

void rasterise(std::span<const Drawable> drawables, const PinholeView& view, Coverage& coverage) {
  const std::size_t size = static_cast<std::size_t>(view.width) * view.height * coverage.samples + 3;
  coverage.inverse_depth.assign(size, 0);
  coverage.face.assign(size, Coverage::kNothing);
  coverage.faces.clear();

  std::array<Vector3, 4> sides = image_borders(view);
  for (Vector3& side : sides)
    side = (view.world_from_camera.linear() * view.intrinsics().transpose() * side).normalized();
  for (const Drawable& drawable : drawables) {
    const Vector3 offset = drawable.centre - view.world_from_camera.translation();
    const auto outside = [&](const Vector3& side) { return side.dot(offset) < -drawable.radius; };
    if (std::ranges::none_of(sides, outside)) draw_mesh(drawable, view, coverage);
  }
}

}  // namespace orcvio::simulation
