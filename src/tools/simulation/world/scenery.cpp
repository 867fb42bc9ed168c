#include "tools/simulation/world/scenery.h"

namespace orcvio::simulation {
namespace {

constexpr float kStorey = 3;

/// Windows, signs and awnings. They keep clear of the first 2.6 m, where a door may stand.
void add_shop_fronts(Mesh& mesh, float length, Random& random) {
  const int frame = mesh.add({.colour = any_colour(random, 0.6, 0.15, 0.5)});
  const int glass = mesh.add({.colour = {0.16F, 0.22F, 0.27F}, .pattern = Pattern::kGrain, .tile = 5, .gloss = 0.5F});
  const int awning = mesh.add({.colour = any_colour(random, 1, 0.5, 0.85), .pattern = Pattern::kGrain, .tile = 3});
  const bool awnings = random.chance(0.5);
  for (int bay = 1; kStorey * (bay + 1) < length + 0.1F; ++bay) {
    const float left = kStorey * bay + 0.35F;
    const float right = left + 2.3F;
    mesh.box({left, -0.06F, 0.7F}, {right, 0, 2.45F}, frame);
    const int pane = random.chance(0.35) ? mesh.add(poster(random, 4.5F)) : glass;
    mesh.box({left + 0.1F, -0.08F, 0.8F}, {left + 1.1F, 0, 2.35F}, pane);
    mesh.box({left + 1.2F, -0.08F, 0.8F}, {right - 0.1F, 0, 2.35F}, pane);
    if (!awnings) continue;
    const auto end = [](float x) {
      return std::vector<Point>{{x, 0, 2.85F}, {x, -0.8F, 2.5F}, {x, -0.8F, 2.38F}, {x, 0, 2.5F}};
    };
    mesh.prism(end(left - 0.1F), end(right + 0.1F), awning);
  }
}

void add_books(Mesh& mesh, float floor, float half_width, Random& random) {
  for (float y = -half_width; y < half_width - 0.08F;) {
    const auto thickness = static_cast<float>(random.uniform(0.03, 0.08));
    const auto height = static_cast<float>(random.uniform(0.17, 0.3));
    if (random.chance(0.8)) {
      mesh.box({-0.12F, y, floor}, {0.13F, y + thickness, floor + height},
               mesh.add({.colour = any_colour(random, 0.9, 0.3, 1)}));
    }
    y += thickness + 0.004F;
  }
}

}  // namespace

Material asphalt() { return {.colour = {0.5F, 0.5F, 0.52F}, .pattern = Pattern::kAsphalt, .tile = 11}; }
Material paving() { return {.colour = {0.8F, 0.77F, 0.72F}, .pattern = Pattern::kPaving, .tile = 6}; }
Material lawn() { return {.colour = {0.45F, 0.62F, 0.27F}, .pattern = Pattern::kFoliage, .tile = 9}; }
Material floorboards() { return {.colour = {0.8F, 0.62F, 0.43F}, .pattern = Pattern::kWood, .tile = 3}; }
Material road_paint() { return {.colour = {0.98F, 0.97F, 0.92F}, .pattern = Pattern::kGrain, .tile = 3}; }
Material poster(Random& random, float tile) {
  return {.pattern = Pattern::kPoster, .tile = tile, .shift = random.normal2().cast<float>()};
}

SharedModel make_building(double length, double depth, Random& random) {
  const std::array<Colour, 3> bricks = {Colour(0.76F, 0.4F, 0.3F), Colour(0.62F, 0.36F, 0.3F),
                                        Colour(0.86F, 0.7F, 0.5F)};
  const std::array<Colour, 6> plasters = {Colour(0.95F, 0.83F, 0.58F), Colour(0.92F, 0.66F, 0.55F),
                                          Colour(0.68F, 0.8F, 0.85F),  Colour(0.93F, 0.9F, 0.83F),
                                          Colour(0.72F, 0.82F, 0.68F), Colour(0.9F, 0.72F, 0.42F)};
  const Pattern facade =
      random.pick(std::array{Pattern::kBrickFacade, Pattern::kBrickFacade, Pattern::kPlasterFacade,
                             Pattern::kPlasterFacade, Pattern::kPlasterFacade, Pattern::kOfficeFacade});
  const bool brick = facade == Pattern::kBrickFacade;
  const Colour colour = brick ? random.pick(bricks) : random.pick(plasters);
  const Point far(length, depth, kStorey * (2 + random.below(3)));

  Model model;
  Mesh& mesh = model.mesh;
  const int base =
      mesh.add({.colour = colour * 0.9F, .pattern = brick ? Pattern::kBrick : Pattern::kPaving, .tile = 4});
  const Eigen::Vector2f shift(0.25F * random.below(4), 0.25F * random.below(4));
  const int walls = mesh.add({.colour = colour, .pattern = facade, .tile = 4 * kStorey, .shift = shift});
  const int stone = mesh.add({.colour = {0.92F, 0.9F, 0.85F}, .pattern = Pattern::kGrain, .tile = 4});
  mesh.box({0, 0, -2}, {far.x(), far.y(), kStorey}, base);  // The footing reaches down for sloping ground.
  mesh.box({0, 0, kStorey}, far, walls);
  mesh.box({-0.05F, -0.12F, kStorey - 0.1F}, {far.x() + 0.05F, far.y() + 0.12F, kStorey + 0.12F}, stone);
  mesh.box({-0.2F, -0.3F, far.z()}, far + Point(0.2F, 0.3F, 0.35F), stone);
  add_shop_fronts(mesh, far.x(), random);
  model.solids = {Solid(Vector3(0, 0, -2), far.cast<double>())};
  return share(std::move(model));
}

SharedModel make_tree(Random& random) {
  Model model;
  const auto height = static_cast<float>(random.uniform(4.2, 5.2));
  const int bark = model.mesh.add({.colour = {0.45F, 0.35F, 0.26F}, .pattern = Pattern::kGrain});
  model.mesh.tube({0, 0, -0.5F}, {0, 0, height}, 0.16F, bark, 7, 0.08F);
  const Colour green(static_cast<float>(random.uniform(0.32, 0.6)), 0.62F, 0.22F);
  for (int i = 0; i < 14; ++i) {
    const Point offset = random.normal3().normalized().cast<float>();
    const auto radius = static_cast<float>(random.uniform(0.5, 0.9));
    const int leaves = model.mesh.add(
        {.colour = green * static_cast<float>(random.uniform(0.8, 1.15)), .pattern = Pattern::kFoliage, .tile = 4});
    model.mesh.ellipsoid(Point(0, 0, height) + (i == 0 ? 0 : 0.95F) * offset, Point::Constant(i == 0 ? 1.1F : radius),
                         leaves, 4);
  }
  model.solids = {Solid(Vector3(-0.12, -0.12, 0), Vector3(0.12, 0.12, height)),
                  Solid(Vector3(-1.1, -1.1, height - 1.1), Vector3(1.1, 1.1, height + 1.1))};
  return share(std::move(model));
}

SharedModel make_street_lamp() {
  Model model;
  const int iron = model.mesh.add({.colour = {0.16F, 0.2F, 0.2F}, .gloss = 0.3F});
  model.mesh.tube({0, 0, 0}, {0, 0, 0.9F}, 0.1F, iron);
  model.mesh.tube({0, 0, 0.9F}, {0, 0, 3.9F}, 0.05F, iron);
  model.mesh.tube({0, 0, 3.9F}, {0, 0, 4.3F}, 0.11F, model.mesh.add({.colour = {1, 0.96F, 0.8F}}), 6, 0.2F);
  model.mesh.tube({0, 0, 4.3F}, {0, 0, 4.5F}, 0.27F, iron, 6, 0.03F);
  model.solids = {Solid(Vector3(-0.05, -0.05, 0), Vector3(0.05, 0.05, 4.3))};
  return share(std::move(model));
}

SharedModel make_desk(Random& random) {
  constexpr auto kTop = static_cast<float>(kDeskHeight);
  Model model;
  Mesh& mesh = model.mesh;
  const int steel = mesh.add({.colour = Colour::Constant(0.25F)});
  model.block(
      {-0.35F, -0.7F, kTop - 0.04F}, {0.35F, 0.7F, kTop},
      mesh.add(
          {.colour = Colour(1, 0.92F, 0.8F) * any_colour(random, 0.1, 0.8, 1), .pattern = Pattern::kWood, .tile = 2}));
  for (const float y : {-0.65F, 0.65F}) {
    for (const float x : {-0.3F, 0.3F}) mesh.tube({x, y, 0}, {x, y, kTop - 0.04F}, 0.025F, steel);
    const auto thickness = static_cast<float>(random.uniform(0.005, 0.05));
    const auto x = static_cast<float>(random.uniform(-0.25, 0));
    mesh.box({x, 0.65F * y, kTop}, {x + 0.28F, 0.97F * y, kTop + thickness}, mesh.add(poster(random, 1.3F)));
  }
  mesh.box({0.14F, -0.21F, kTop}, {0.28F, 0.21F, kTop + 0.015F},
           mesh.add({.colour = Colour::Constant(0.35F), .pattern = Pattern::kPaving, .tile = 0.3F}));
  return share(std::move(model));
}

SharedModel make_bookcase(Random& random) {
  Model model;
  Mesh& mesh = model.mesh;
  const int wood = mesh.add({.colour = {0.9F, 0.82F, 0.7F}, .pattern = Pattern::kGrain});
  mesh.box({-0.16F, -0.6F, 0}, {-0.14F, 0.6F, 1.93F}, wood);
  for (const float side : {-1.0F, 1.0F}) mesh.box({-0.14F, side * 0.57F, 0}, {0.16F, side * 0.6F, 1.93F}, wood);
  for (int shelf = 0; shelf <= 5; ++shelf) {
    mesh.box({-0.14F, -0.57F, 0.38F * shelf}, {0.16F, 0.57F, 0.38F * shelf + 0.03F}, wood);
    if (shelf < 5) add_books(mesh, 0.38F * shelf + 0.03F, 0.56F, random);
  }
  model.solids = {Solid(Vector3(-0.16, -0.6, 0), Vector3(0.16, 0.6, 1.93))};
  return share(std::move(model));
}

SharedModel make_potted_plant(Random& random) {
  Model model;
  Mesh& mesh = model.mesh;
  mesh.tube({0, 0, 0}, {0, 0, 0.4F}, 0.15F, mesh.add({.colour = {0.75F, 0.42F, 0.3F}, .pattern = Pattern::kGrain}), 12,
            0.21F);
  const int leaves = mesh.add({.colour = {0.33F, 0.6F, 0.27F}, .pattern = Pattern::kFoliage, .tile = 1.5F});
  for (int i = 0; i < 9; ++i) {
    const Point offset = 0.08F * random.normal3().cast<float>();
    mesh.ellipsoid(Point(0, 0, 0.52F + 0.09F * i) + offset, Point::Constant(0.18F), leaves, 4);
  }
  model.solids = {Solid(Vector3(-0.17, -0.17, 0), Vector3(0.17, 0.17, 1.3))};
  return share(std::move(model));
}

SharedModel make_slab(const Point& low, const Point& high, const Material& material) {
  Model model;
  model.casts_shadow = false;
  model.block(low, high, model.mesh.add(material));
  return share(std::move(model));
}

}  // namespace orcvio::simulation
