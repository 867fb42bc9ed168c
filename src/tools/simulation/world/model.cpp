#include "tools/simulation/world/model.h"

#include <algorithm>
#include <array>

namespace orcvio::simulation {
namespace {

struct Recipe {
  const char* class_name;
  void (*shape)(Model&, Random&);
  std::array<double, 3> size_spread;  ///< Standard deviations, as shares of the mean size.
};

constexpr std::array<Recipe, kKinds> kRecipes = {{{"car", shape_car, {0.08, 0.05, 0.06}},
                                                  {"door", shape_door, {0.1, 0.08, 0.04}},
                                                  {"barrier", shape_barrier, {0.1, 0.08, 0.07}},
                                                  {"chair", shape_chair, {0.07, 0.07, 0.06}},
                                                  {"monitor", shape_monitor, {0.1, 0.1, 0.07}},
                                                  {"bicycle", shape_bicycle, {0.04, 0.08, 0.04}}}};

/// Large objects are large along every axis, which is the error that matters to the scale. With this, a side is about
/// 10 % off its class's mean.
constexpr double kOverallSizeSpread = 0.07;

const ObjectClass& class_named(const char* name) {
  static const std::vector<ObjectClass> classes = built_in_classes();
  return *std::ranges::find(classes, name, &ObjectClass::name);
}

void stretch_model(Model& model, const Vector3& factors) {
  const Point scale = factors.cast<float>();
  for (Triangle& triangle : model.mesh.triangles) {
    for (Point& corner : triangle.corners) corner = corner.cwiseProduct(scale);
  }
  for (Solid& solid : model.solids) solid = Solid(solid.min().cwiseProduct(factors), solid.max().cwiseProduct(factors));
  for (Vector3& keypoint : model.keypoints) keypoint = keypoint.cwiseProduct(factors);
}

/// The corners that reach farthest in each of many directions.
std::vector<Vector3> extreme_corners(const Mesh& mesh) {
  constexpr int kDirections = 120;
  constexpr double kGoldenAngle = 2.39996323;
  std::vector<Vector3> extremes;
  for (int i = 0; i < kDirections; ++i) {
    const double z = (2 * i + 1.0) / kDirections - 1;
    const double level = std::sqrt(1 - z * z);
    const Point direction =
        Vector3(level * std::cos(i * kGoldenAngle), level * std::sin(i * kGoldenAngle), z).cast<float>();
    Point best = Point::Zero();
    float reach = 0;
    for (const Triangle& triangle : mesh.triangles) {
      for (const Point& corner : triangle.corners) {
        if (direction.dot(corner) <= reach) continue;
        best = corner;
        reach = direction.dot(corner);
      }
    }
    const Vector3 extreme = best.cast<double>();
    if (std::ranges::find(extremes, extreme) == extremes.end()) extremes.push_back(extreme);
  }
  return extremes;
}

}  // namespace

void Model::block(const Point& low, const Point& high, int material) {
  mesh.box(low, high, material);
  solids.emplace_back(low.cwiseMin(high).cast<double>(), low.cwiseMax(high).cast<double>());
}

SharedModel share(Model model) {
  for (const Triangle& triangle : model.mesh.triangles) {
    for (const Point& corner : triangle.corners) model.bounds.extend(corner.cast<double>());
  }
  return std::make_shared<const Model>(std::move(model));
}

SharedModel make_object(Kind kind, Random& random) {
  const Recipe& recipe = kRecipes[static_cast<int>(kind)];
  Model model;
  model.object_class = &class_named(recipe.class_name);
  model.keypoints = model.object_class->keypoints;
  recipe.shape(model, random);
  const Vector3 deviation = random.normal3().cwiseMax(-2).cwiseMin(2);
  const double overall = 1 + kOverallSizeSpread * std::clamp(random.normal(), -2.0, 2.0);
  const Vector3 factors = overall * (Vector3::Ones() + deviation.cwiseProduct(Vector3(recipe.size_spread.data())));
  stretch_model(model, factors);
  model.size = model.object_class->size.cwiseProduct(factors);
  model.outline = extreme_corners(model.mesh);
  return share(std::move(model));
}

Colour any_colour(Random& random, double saturation, double darkest, double brightest) {
  const auto hue = static_cast<float>(random.uniform(0, 2 * kPi));
  const auto strength = static_cast<float>(random.uniform(0, saturation));
  const Colour pure = 0.5F + 0.5F * Colour(std::cos(hue), std::cos(hue - 2.094F), std::cos(hue + 2.094F));
  return (1 - strength * (1 - pure)) * static_cast<float>(random.uniform(darkest, brightest));
}

}  // namespace orcvio::simulation
