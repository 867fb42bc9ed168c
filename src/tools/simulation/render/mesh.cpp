#include "tools/simulation/render/mesh.h"

#include <algorithm>
#include <span>

#include "tools/simulation/random.h"

namespace orcvio::simulation {
namespace {

void add_flat(Mesh& mesh, const Point& a, const Point& b, const Point& c, int material) {
  const Point normal = (b - a).cross(c - a).normalized();
  mesh.triangles.push_back({{a, b, c}, {normal, normal, normal}, material});
}

void add_fan(Mesh& mesh, const std::vector<Point>& outline, int material) {
  for (std::size_t i = 2; i < outline.size(); ++i) add_flat(mesh, outline[0], outline[i - 1], outline[i], material);
}

/// Closed: the last point repeats the first.
std::vector<Point> circle(const Point& centre, const Point& first_axis, const Point& second_axis, int sides) {
  std::vector<Point> points;
  for (int i = 0; i <= sides; ++i) {
    const auto angle = static_cast<float>(2 * kPi * (i % sides) / sides);
    points.emplace_back(centre + std::cos(angle) * first_axis + std::sin(angle) * second_axis);
  }
  return points;
}

Point grid_normal(const Grid& grid, int row, int column) {
  const int last_row = static_cast<int>(grid.size()) - 1;
  const int last = static_cast<int>(grid[row].size()) - 1;
  const bool closed = grid[row].front() == grid[row].back();
  const int before = column > 0 ? column - 1 : (closed ? last - 1 : 0);
  const int after = column < last ? column + 1 : (closed ? 1 : last);
  const Point along = grid[std::min(row + 1, last_row)][column] - grid[std::max(row - 1, 0)][column];
  return along.cross(grid[row][after] - grid[row][before]).normalized();
}

/// Turns the triangles from `first` on, which enclose a convex shape, outward. Their backs need never be drawn.
void seal_convex(Mesh& mesh, std::size_t first) {
  const std::span<Triangle> shape = std::span(mesh.triangles).subspan(first);
  Point inside = Point::Zero();
  for (const Triangle& triangle : shape) inside += triangle.corners[0] + triangle.corners[1] + triangle.corners[2];
  inside /= 3 * static_cast<float>(shape.size());
  for (Triangle& triangle : shape) {
    triangle.one_sided = true;
    auto& [a, b, c] = triangle.corners;
    if ((b - a).cross(c - a).dot(a - inside) > 0) continue;
    std::swap(b, c);
    triangle.normals = {-triangle.normals[0], -triangle.normals[2], -triangle.normals[1]};
  }
}

}  // namespace

int Mesh::add(const Material& material) {
  materials.push_back(material);
  return static_cast<int>(materials.size()) - 1;
}

void Mesh::quad(const std::array<Point, 4>& corners, int material) {
  add_flat(*this, corners[0], corners[1], corners[2], material);
  add_flat(*this, corners[0], corners[2], corners[3], material);
}

void Mesh::prism(const std::vector<Point>& first, const std::vector<Point>& second, int material) {
  const std::size_t earlier = triangles.size();
  for (std::size_t i = 0, j = first.size() - 1; i < first.size(); j = i++) {
    quad({first[j], first[i], second[i], second[j]}, material);
  }
  add_fan(*this, first, material);
  add_fan(*this, second, material);
  seal_convex(*this, earlier);
}

void Mesh::box(const Point& low, const Point& high, int material) {
  const auto outline = [&](float z) {
    return std::vector<Point>{
        {low.x(), low.y(), z}, {high.x(), low.y(), z}, {high.x(), high.y(), z}, {low.x(), high.y(), z}};
  };
  prism(outline(low.z()), outline(high.z()), material);
}

void Mesh::surface(const Grid& grid, const std::function<int(int, int)>& material) {
  const int rows = static_cast<int>(grid.size());
  const int columns = static_cast<int>(grid[0].size());
  Grid normals = grid;
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) normals[i][j] = grid_normal(grid, i, j);
  }
  for (int i = 0; i + 1 < rows; ++i) {
    for (int j = 0; j + 1 < columns; ++j) {
      const auto lower = [&](const Grid& of) { return std::array{of[i][j], of[i + 1][j], of[i + 1][j + 1]}; };
      const auto upper = [&](const Grid& of) { return std::array{of[i][j], of[i + 1][j + 1], of[i][j + 1]}; };
      triangles.push_back({lower(grid), lower(normals), material(i, j)});
      triangles.push_back({upper(grid), upper(normals), material(i, j)});
    }
  }
}

void Mesh::tube(const Point& from, const Point& to, float radius, int material, int sides, float end_radius) {
  const std::size_t earlier = triangles.size();
  const Point axis = (to - from).normalized();
  const Point first = axis.unitOrthogonal();
  const Point second = axis.cross(first);
  if (end_radius == 0) end_radius = radius;
  Grid grid = {circle(from, radius * first, radius * second, sides),
               circle(to, end_radius * first, end_radius * second, sides)};
  surface(grid, [&](int, int) { return material; });
  for (std::vector<Point>& end : grid) {
    end.pop_back();
    add_fan(*this, end, material);
  }
  seal_convex(*this, earlier);
}

void Mesh::ring(const Point& centre, float radius, float thickness, int material) {
  Grid grid;
  for (const Point& outward : circle(Point::Zero(), Point::UnitX(), Point::UnitZ(), 20)) {
    grid.push_back(circle(centre + radius * outward, thickness * outward, thickness * Point::UnitY(), 4));
  }
  surface(grid, [&](int, int) { return material; });
}

void Mesh::ellipsoid(const Point& centre, const Point& radii, int material, int bands) {
  const std::size_t earlier = triangles.size();
  Grid grid;
  for (int band = 0; band <= bands; ++band) {
    const auto angle = static_cast<float>(kPi * band / bands);
    const float girth = std::max(std::sin(angle), 1e-3F);  // An exact pole would have no normal.
    grid.push_back(circle(centre + Point(0, 0, radii.z() * std::cos(angle)), {girth * radii.x(), 0, 0},
                          {0, girth * radii.y(), 0}, 2 * bands));
  }
  surface(grid, [&](int, int) { return material; });
  seal_convex(*this, earlier);
}

}  // namespace orcvio::simulation
