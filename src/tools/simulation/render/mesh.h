#pragma once

#include <array>
#include <functional>
#include <vector>

#include "core/types.h"
#include "tools/simulation/render/texture.h"

namespace orcvio::simulation {

using Point = Eigen::Vector3f;

/// The pattern is projected along whichever of the mesh's axes is nearest to a triangle's normal.
struct Material {
  Colour colour = Colour::Ones();
  Pattern pattern = Pattern::kPlain;
  float tile = 1;                                   ///< Metres after which the pattern repeats.
  float gloss = 0;                                  ///< How strongly it mirrors the sky and the sun, from 0 to 1.
  bool glows = false;                               ///< Shown as it is, whatever the light.
  Eigen::Vector2f shift = Eigen::Vector2f::Zero();  ///< Of the pattern, in tiles.
};

struct Triangle {
  std::array<Point, 3> corners;
  std::array<Point, 3> normals;
  int material = 0;
  bool one_sided = false;  ///< Seen only from where its corners run anticlockwise.
};

/// Rows of points, all equally long, that span a surface.
using Grid = std::vector<std::vector<Point>>;

struct Mesh {
  std::vector<Material> materials;
  std::vector<Triangle> triangles;

  /// Returns the index that the shapes below take.
  int add(const Material& material);

  void quad(const std::array<Point, 4>& corners, int material);
  void box(const Point& low, const Point& high, int material);
  /// A closed cylinder, or a cone's frustum if `end_radius` is given.
  void tube(const Point& from, const Point& to, float radius, int material, int sides = 6, float end_radius = 0);
  /// A torus about the y axis.
  void ring(const Point& centre, float radius, float thickness, int material);
  void ellipsoid(const Point& centre, const Point& radii, int material, int bands = 5);
  /// A smoothly shaded surface; each cell's material is chosen by its row and column.
  void surface(const Grid& grid, const std::function<int(int row, int column)>& material);
  /// Joins two convex outlines with equally many corners, and closes both ends.
  void prism(const std::vector<Point>& first, const std::vector<Point>& second, int material);
};

}  // namespace orcvio::simulation
