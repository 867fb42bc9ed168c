// The object classes other than cars. Each fills its class's mean box, with its parts at the class's keypoints.

#include "tools/simulation/world/model.h"

namespace orcvio::simulation {
namespace {

constexpr std::array kBothSides = {-1.0F, 1.0F};

float between(Random& random, double least, double most) { return static_cast<float>(random.uniform(least, most)); }

Material paint_or_wood(Random& random) {
  if (random.chance(0.65)) return {.colour = any_colour(random, 0.9, 0.2, 0.95), .pattern = Pattern::kGrain};
  return {.colour = Colour(0.85F, 0.6F, 0.36F) * between(random, 0.45, 1.1), .pattern = Pattern::kWood, .tile = 2};
}

Material bare_metal(Random& random) { return {.colour = any_colour(random, 0.1, 0.1, 0.85), .gloss = 0.5F}; }

/// Extrudes along x the symmetric outline whose half widths at two heights are given.
void add_tapered_slab(Mesh& mesh, float bottom, float bottom_half, float top, float top_half, int material) {
  const auto end = [&](float x) {
    return std::vector<Point>{
        {x, -bottom_half, bottom}, {x, bottom_half, bottom}, {x, top_half, top}, {x, -top_half, top}};
  };
  mesh.prism(end(-1), end(1), material);
}

void add_bicycle_wheel(Mesh& mesh, const Point& hub, float tyre, int rubber, int metal) {
  mesh.ring(hub, 0.34F - tyre, tyre, rubber);
  mesh.ring(hub, 0.33F - 2 * tyre, 0.012F, metal);
  mesh.tube(hub - Point(0, 0.05F, 0), hub + Point(0, 0.05F, 0), 0.03F, metal);
  for (int i = 0; i < 6; ++i) {
    const Point spoke = 0.3F * Point(std::cos(0.5236F * i), 0, std::sin(0.5236F * i));
    mesh.tube(hub - spoke, hub + spoke, 0.003F, metal, 3);
  }
}

}  // namespace

void shape_door(Model& model, Random& random) {
  Mesh& mesh = model.mesh;
  const Material leaf_material = paint_or_wood(random);
  const int leaf = mesh.add(leaf_material);
  const int panel = mesh.add({.colour = leaf_material.colour * between(random, 0.6, 0.85)});
  const int frame =
      mesh.add(random.chance(0.6) ? Material{.colour = any_colour(random, 0.1, 0.8, 1)} : paint_or_wood(random));
  const int glass = mesh.add({.colour = any_colour(random, 0.3, 0.1, 0.35), .gloss = 0.9F});
  const int metal = mesh.add(bare_metal(random));
  const float inner = 0.55F - between(random, 0.05, 0.13);
  const float lintel = 0.525F + inner;
  const float face = between(random, 0.02, 0.06);
  for (const float side : kBothSides) mesh.box({-0.1F, side * inner, -1.075F}, {0.1F, side * 0.55F, lintel}, frame);
  mesh.box({-0.1F, -0.55F, lintel}, {0.1F, 0.55F, 1.075F}, frame);
  mesh.box({-face, -inner, -1.075F}, {face, inner, lintel}, leaf);

  const int rows = random.below(4);
  const int columns = 1 + random.below(2);
  const int glazed_rows = random.below(3);
  const Point cell(0, (2 * inner - 0.12F) / columns, 1.8F / std::max(rows, 1));
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const Point corner(0, 0.06F - inner + column * cell.y(), -0.92F + row * cell.z());
      const Point margin(-face - 0.01F, 0.05F, 0.06F);
      mesh.box(corner + margin, corner + cell - margin, rows - row <= glazed_rows ? glass : panel);
    }
  }
  const float latch = random.pick(kBothSides) * (inner - 0.05F);
  mesh.box({-0.095F, latch, -0.06F}, {0.095F, 0.7F * latch, -0.02F}, metal);
  model.solids = {Solid(Vector3(-0.09, -0.54, -1.07), Vector3(0.09, 0.54, 1.07))};
}

void shape_barrier(Model& model, Random& random) {
  Mesh& mesh = model.mesh;
  const Colour warning(between(random, 0.75, 1), between(random, 0.1, 0.55), 0.08F);
  const int stripes = mesh.add({.colour = warning, .pattern = Pattern::kStripes, .tile = between(random, 1.2, 2.4)});
  const bool plastic = random.chance(0.4);
  const int body = mesh.add(
      {.colour = plastic ? warning : any_colour(random, 0.12, 0.55, 1), .pattern = Pattern::kGrain, .tile = 2});
  if (random.chance(0.25)) {  // Boards on trestles.
    for (const float side : kBothSides) {
      mesh.box({side * 0.9F, -0.3F, -0.45F}, {side, 0.3F, -0.38F}, body);
      mesh.box({side * 0.93F, -0.04F, -0.38F}, {side, 0.04F, 0.45F}, body);
    }
    model.block({-0.95F, -0.025F, 0.2F}, {0.95F, 0.025F, 0.45F}, stripes);
    model.block({-0.95F, -0.025F, -0.2F}, {0.95F, 0.025F, between(random, -0.1, 0.05)}, stripes);
    return;
  }
  const float top = between(random, 0.04, 0.09);
  const float waist = top + between(random, 0.03, 0.08);
  const float knee = between(random, -0.2, -0.05);
  add_tapered_slab(mesh, -0.45F, 0.3F, -0.36F, 0.3F, body);
  add_tapered_slab(mesh, -0.36F, 0.3F, knee, waist, body);
  add_tapered_slab(mesh, knee, waist, 0.45F, top, random.chance(0.7) ? stripes : body);
  model.solids = {Solid(Vector3(-0.99, -0.27, -0.45), Vector3(0.99, 0.27, -0.3)),
                  Solid(Vector3(-0.99, -0.09, -0.3), Vector3(0.99, 0.09, 0.43))};
}

void shape_chair(Model& model, Random& random) {
  Mesh& mesh = model.mesh;
  const int cover = mesh.add(paint_or_wood(random));
  const int frame =
      random.chance(0.3) ? cover : mesh.add(random.chance(0.6) ? bare_metal(random) : paint_or_wood(random));
  const float radius = between(random, 0.012, 0.024);
  const float splay = between(random, 0, 0.04);
  const bool arms = random.chance(0.25);
  model.block({-0.23F, -0.23F, -between(random, 0.025, 0.08)}, {0.255F, 0.23F, 0}, cover);
  for (const float side : kBothSides) {
    const float y = side * 0.22F;
    for (const float end : kBothSides) {
      mesh.tube({end * 0.24F, y, -0.45F}, {end * (0.225F - splay), y - side * splay, -0.01F}, radius, frame);
    }
    mesh.tube({-0.215F, y, -0.02F}, {-0.24F, y, 0.445F}, radius, frame);
    if (!arms) continue;
    mesh.tube({0.17F, y, 0}, {0.17F, y, 0.2F}, radius, frame);
    mesh.box({-0.22F, y - 0.02F, 0.19F}, {0.2F, y + 0.02F, 0.22F}, cover);
  }
  const bool slats = random.chance(0.35);
  model.block({-0.26F, -0.225F, slats ? 0.37F : between(random, 0.02, 0.28)}, {-0.215F, 0.225F, 0.45F}, cover);
  for (int i = -1; slats && i <= 1; ++i) {
    mesh.box({-0.24F, 0.11F * i - 0.025F, 0}, {-0.22F, 0.11F * i + 0.025F, 0.38F}, frame);
  }
}

void shape_monitor(Model& model, Random& random) {
  Mesh& mesh = model.mesh;
  const int shell = mesh.add(
      {.colour = random.chance(0.7) ? any_colour(random, 0.1, 0.08, 0.25) : any_colour(random, 0.1, 0.6, 0.9)});
  const Material lit = {.pattern = Pattern::kPoster,
                        .tile = between(random, 0.8, 3),
                        .glows = true,
                        .shift = random.normal2().cast<float>()};
  const int screen =
      mesh.add(random.chance(0.75) ? lit : Material{.colour = any_colour(random, 0.6, 0.03, 0.2), .gloss = 0.6F});
  const float bezel = between(random, 0.008, 0.03);
  model.block({0.01F, -0.28F, -0.11F}, {0.04F, 0.28F, 0.23F}, shell);
  mesh.box({0.03F, bezel - 0.28F, 1.4F * bezel - 0.11F}, {0.043F, 0.28F - bezel, 0.23F - bezel}, screen);
  const float bulge = between(random, 0.1, 0.22);
  mesh.box({-0.025F, -bulge, -0.06F}, {0.01F, bulge, 0.16F}, shell);
  const float neck = between(random, 0.02, 0.05);
  mesh.box({-0.05F, -neck, -0.22F}, {-0.02F, neck, 0.08F}, shell);
  if (random.chance(0.5)) {
    mesh.tube({0, 0, -0.23F}, {0, 0, -0.215F}, 0.1F, shell, 16);
  } else {
    mesh.box({-0.1F, -0.08F - neck, -0.23F}, {0.1F, 0.08F + neck, -0.215F}, shell);
  }
}

void shape_bicycle(Model& model, Random& random) {
  Mesh& mesh = model.mesh;
  const int paint = mesh.add({.colour = any_colour(random, 1.0, 0.25, 1), .gloss = 0.4F});
  const int rubber = mesh.add({.colour = any_colour(random, 0.3, 0.06, 0.22)});
  const int metal = mesh.add(bare_metal(random));
  const Point front(0.535F, 0, -0.185F);
  const Point rear(-0.535F, 0, -0.185F);
  const Point crank(-0.1F, 0, -0.24F);
  const Point saddle(-0.3F, 0, 0.43F);
  const Point bars(0.35F, 0, 0.51F);
  const Point seat_joint = crank + between(random, 0.6, 0.8) * (saddle - crank);
  const Point fork = front + 0.56F * (bars - front);
  const Point head = front + 0.75F * (bars - front);
  const float radius = between(random, 0.016, 0.028);
  const float tyre = between(random, 0.015, 0.03);
  for (const Point& hub : {front, rear}) add_bicycle_wheel(mesh, hub, tyre, rubber, metal);
  mesh.tube(crank, seat_joint, radius, paint);
  mesh.tube(crank, fork, radius, paint);
  mesh.tube(crank + (random.chance(0.7) ? 1 : 0.45F) * (seat_joint - crank), head, radius, paint);
  mesh.tube(fork, head, radius, paint);
  mesh.tube(seat_joint, saddle, 0.014F, metal);
  mesh.tube(head, bars, 0.014F, metal);
  mesh.ellipsoid(saddle, {0.13F, 0.07F, 0.035F}, rubber, 4);
  mesh.tube(crank - Point(0, 0.05F, 0), crank - Point(0, 0.04F, 0), 0.09F, metal, 10);
  const float phase = between(random, 0, kPi);
  for (const float side : kBothSides) {
    const Point out(0, side * 0.05F, 0);
    mesh.tube(rear + out, crank, 0.012F, paint, 4);
    mesh.tube(rear + out, seat_joint, 0.012F, paint, 4);
    mesh.tube(front + out, fork + 0.6F * out, 0.014F, paint, 4);
    mesh.tube(bars, bars + 3.4F * out, 0.012F, metal, 4);
    mesh.tube(bars + 3.4F * out, bars + 5.5F * out, 0.017F, rubber);
    const Point pedal = crank + 1.5F * out + side * 0.16F * Point(std::cos(phase), 0, std::sin(phase));
    mesh.tube(crank + out, pedal, 0.012F, metal, 4);
    mesh.tube(pedal, pedal + 2 * out, 0.022F, rubber, 4);
  }
  model.solids = {Solid(Vector3(-0.25, -0.02, 0.1), Vector3(0.38, 0.02, 0.25))};  // Little of a bicycle hides anything.
}

}  // namespace orcvio::simulation
