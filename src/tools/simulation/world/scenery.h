#pragma once

// Things that are in no object class. Each stands on z = 0.

#include "tools/simulation/world/model.h"

namespace orcvio::simulation {

/// Its front lies in the plane y = 0, from x = 0 to `length`, and faces -y.
SharedModel make_building(double length, double depth, Random& random);
SharedModel make_tree(Random& random);
SharedModel make_street_lamp();
/// A desk with a few books, long in y, whose top is at `kDeskHeight`.
SharedModel make_desk(Random& random);
/// Shelves with books, open towards +x.
SharedModel make_bookcase(Random& random);
SharedModel make_potted_plant(Random& random);
/// A box between two corners that casts no shadow: a ground, a floor or a wall.
SharedModel make_slab(const Point& low, const Point& high, const Material& material);

constexpr double kDeskHeight = 0.74;

Material asphalt();
Material paving();
Material lawn();
Material floorboards();
Material road_paint();
Material poster(Random& random, float tile);

}  // namespace orcvio::simulation
