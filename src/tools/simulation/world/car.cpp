// A hatchback lofted through cross-sections. Heights here are above the ground.

#include "tools/simulation/world/model.h"

namespace orcvio::simulation {
namespace {

constexpr float kCarHalfHeight = 0.75F;

struct Section {
  float x;
  float floor;
  float half_width;
  float belt;  ///< Where the windows begin.
  float roof_half_width;
  float roof_edge;
  float crown;
};

// From nose to tail. Sections close together make a pillar or a crease.
constexpr std::array<Section, 14> kSections = {{
    {1.95F, 0.26F, 0.62F, 0.62F, 0.52F, 0.69F, 0.71F},
    {1.88F, 0.20F, 0.72F, 0.70F, 0.60F, 0.77F, 0.80F},
    {1.55F, 0.17F, 0.78F, 0.80F, 0.66F, 0.86F, 0.91F},
    {1.05F, 0.17F, 0.79F, 0.88F, 0.69F, 0.94F, 1.00F},
    {0.98F, 0.17F, 0.79F, 0.89F, 0.69F, 0.95F, 1.01F},
    {0.25F, 0.17F, 0.79F, 0.91F, 0.58F, 1.33F, 1.42F},
    {0.05F, 0.17F, 0.79F, 0.92F, 0.58F, 1.37F, 1.48F},
    {-0.33F, 0.17F, 0.79F, 0.93F, 0.58F, 1.39F, 1.50F},
    {-0.43F, 0.17F, 0.79F, 0.93F, 0.58F, 1.39F, 1.50F},
    {-1.25F, 0.17F, 0.79F, 0.96F, 0.54F, 1.36F, 1.46F},
    {-1.57F, 0.19F, 0.78F, 0.97F, 0.50F, 1.33F, 1.40F},
    {-1.86F, 0.22F, 0.76F, 0.95F, 0.62F, 1.01F, 1.04F},
    {-1.91F, 0.24F, 0.74F, 0.90F, 0.62F, 0.96F, 0.98F},
    {-1.95F, 0.30F, 0.69F, 0.84F, 0.60F, 0.89F, 0.90F},
}};
constexpr int kSectionBands = 14;

/// From the left sill over the roof to the right sill.
std::vector<Point> section_outline(const Section& at) {
  const float pillar_foot = at.roof_edge - 0.25F * std::min(at.roof_edge - at.belt, 0.15F);
  std::vector<Point> points = {{at.x, at.half_width - 0.05F, at.floor},
                               {at.x, at.half_width - 0.01F, at.floor + 0.11F},
                               {at.x, at.half_width, at.belt - 0.16F},
                               {at.x, at.half_width - 0.04F, at.belt},
                               {at.x, at.roof_half_width + 0.03F, pillar_foot},
                               {at.x, at.roof_half_width - 0.04F, at.roof_edge + 0.015F},
                               {at.x, at.roof_half_width * 0.55F, 0.25F * at.roof_edge + 0.75F * at.crown},
                               {at.x, 0, at.crown}};
  for (int i = kSectionBands / 2 - 1; i >= 0; --i) points.emplace_back(at.x, -points[i].y(), points[i].z());
  return points;
}

void add_car_body(Mesh& mesh, int paint, int glass, int trim) {
  Grid grid;
  for (const Section& section : kSections) grid.push_back(section_outline(section));
  mesh.surface(grid, [&](int row, int column) {
    const int band = std::min(column, kSectionBands - 1 - column);
    if (band == 0 || (band == 3 && row == 7)) return trim;
    const bool side_window = band == 3 && row >= 4 && row <= 8;
    const bool screen = band >= 5 && (row == 4 || row == 10);
    return side_window || screen ? glass : paint;
  });
  for (const std::vector<Point>& end : {grid.front(), grid.back()}) {
    for (int i = 0; i < kSectionBands / 2; ++i) {
      mesh.quad({end[i], end[i + 1], end[kSectionBands - 1 - i], end[kSectionBands - i]}, i == 0 ? trim : paint);
    }
  }
  mesh.box({-1.85F, -0.7F, 0.15F}, {1.8F, 0.7F, 0.3F}, trim);
}

void add_car_wheels(Mesh& mesh, int trim, Random& random) {
  const int tyre = mesh.add({.colour = Colour::Constant(0.14F)});
  const int rim = mesh.add({.colour = any_colour(random, 0.05, 0.45, 0.85), .gloss = 0.4F});
  const auto rim_radius = static_cast<float>(random.uniform(0.18, 0.24));
  const int spokes = 5 + random.below(3);
  for (const float side : {-1.0F, 1.0F}) {
    for (const float x : {1.29F, -1.36F}) {
      const auto hub = [&](float y) { return Point(x, side * y, 0.33F); };
      mesh.tube(hub(0.58F), hub(0.8F), 0.33F, tyre, 16);
      mesh.tube(hub(0.7F) + Point(0, 0, 0.07F), hub(0.793F) + Point(0, 0, 0.07F), 0.33F, trim, 12);
      mesh.tube(hub(0.79F), hub(0.804F), rim_radius, rim, 12);
      for (int i = 0; i < spokes; ++i) {
        const auto around = [&](float turn, float share) -> Point {
          const auto angle = static_cast<float>(2 * kPi * (i + turn) / spokes);
          return hub(0.807F) + share * rim_radius * Point(std::cos(angle), 0, std::sin(angle));
        };
        mesh.quad({around(0.1F, 0.35F), around(0, 0.85F), around(0.5F, 0.85F), around(0.4F, 0.35F)}, trim);
      }
    }
  }
}

void add_car_fittings(Mesh& mesh, int paint, int trim, Random& random) {
  const int headlight = mesh.add({.colour = {0.95F, 0.95F, 0.88F}, .gloss = 0.6F});
  const int tail_light = mesh.add({.colour = {0.7F, 0.07F, 0.06F}, .gloss = 0.4F});
  const int plate = mesh.add({.colour = random.chance(0.7) ? Colour(0.93F, 0.93F, 0.9F) : Colour(0.93F, 0.8F, 0.2F)});
  const auto lamp = static_cast<float>(random.uniform(0.11, 0.19));
  const auto grille = static_cast<float>(random.uniform(0.48, 0.6));
  for (const float side : {-1.0F, 1.0F}) {
    mesh.ellipsoid({1.86F, side * 0.55F, 0.69F}, {0.11F, lamp, 0.075F}, headlight, 4);
    mesh.box({-1.96F, side * (0.72F - 1.5F * lamp), 0.79F}, {-1.82F, side * 0.745F, 0.93F}, tail_light);
    mesh.box({0.66F, side * 0.7F, 0.95F}, {0.76F, side * 0.82F, 1.05F}, paint);
    for (const float x : {-0.25F, -1.05F}) mesh.box({x, side * 0.77F, 0.79F}, {x + 0.16F, side * 0.8F, 0.82F}, trim);
    mesh.box({-0.39F, side * 0.77F, 0.3F}, {-0.375F, side * 0.792F, 0.78F}, trim);
  }
  mesh.box({1.9F, -0.34F, grille}, {1.956F, 0.34F, 0.66F}, trim);
  mesh.box({1.9F, -0.24F, 0.35F}, {1.96F, 0.24F, 0.46F}, plate);
  mesh.box({-1.96F, -0.24F, grille}, {-1.9F, 0.24F, grille + 0.11F}, plate);
}

Colour car_paint(Random& random) {
  const std::array<Colour, 10> usual = {
      Colour(0.9F, 0.9F, 0.88F),  Colour(0.66F, 0.68F, 0.7F), Colour(0.13F, 0.13F, 0.15F), Colour(0.36F, 0.38F, 0.4F),
      Colour(0.7F, 0.1F, 0.1F),   Colour(0.1F, 0.24F, 0.55F), Colour(0.2F, 0.52F, 0.68F),  Colour(0.14F, 0.38F, 0.28F),
      Colour(0.92F, 0.7F, 0.15F), Colour(0.85F, 0.38F, 0.12F)};
  const Colour base = random.pick(usual);
  return 0.85F * base + 0.15F * any_colour(random, 0.8, 0.1, 0.9);
}

}  // namespace

void shape_car(Model& model, Random& random) {
  Mesh& mesh = model.mesh;
  const int paint = mesh.add({.colour = car_paint(random), .gloss = 0.6F});
  const int glass = mesh.add({.colour = any_colour(random, 0.3, 0.04, 0.16), .gloss = 0.9F});
  const int trim = mesh.add({.colour = Colour::Constant(0.07F)});
  add_car_body(mesh, paint, glass, trim);
  add_car_wheels(mesh, trim, random);
  add_car_fittings(mesh, paint, trim, random);

  // Each car has its own rake of screens and height of belt, and its keypoints go with them.
  const auto windscreen = static_cast<float>(random.within(0.18));
  const auto rear_window = static_cast<float>(random.uniform(-0.12, 0.28));
  const auto belt = static_cast<float>(random.within(0.06));
  const auto deformed = [&](const Point& at) -> Point {
    const float cabin = std::clamp((at.z() - 0.22F) / 0.36F, 0.0F, 1.0F);
    const float front = std::clamp((at.x() + 1.57F) / 1.82F, 0.0F, 1.0F);
    const float waist = std::max(0.0F, 1 - std::abs(at.z() - 0.17F) / 0.35F);
    return at + Point(cabin * (front * windscreen + (1 - front) * rear_window), 0, waist * belt);
  };
  for (Triangle& triangle : mesh.triangles) {
    for (Point& corner : triangle.corners) corner = deformed(corner - Point(0, 0, kCarHalfHeight));
  }
  for (Vector3& keypoint : model.keypoints) keypoint = deformed(keypoint.cast<float>()).cast<double>();
  model.solids = {Solid(Vector3(-1.9, -0.77, -0.62), Vector3(1.0, 0.77, 0.18)),
                  Solid(Vector3(1.0, -0.74, -0.62), Vector3(1.88, 0.74, 0.03)),
                  Solid(Vector3(-1.55 + rear_window, -0.55, 0.18), Vector3(0.3 + windscreen, 0.55, 0.66))};
}

}  // namespace orcvio::simulation
