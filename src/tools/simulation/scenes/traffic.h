#pragma once

#include <vector>

#include "tools/simulation/scenes/scene.h"

namespace orcvio::simulation {

constexpr double kParkingOffset = 4.4;  ///< Metres from the middle of the road.

/// Points on the middle of a road, a metre apart.
using Road = std::vector<Vector3>;

/// The ground `metres` along the road, with x along it. Beyond its end, the road begins again.
Pose road_pose(const Road& road, double metres);

/// Parks a car on each place. A replaced car changes nothing about the others.
void park_cars(World& world, const std::vector<Pose>& places, const Settings& settings);

/// Adds the moving cars, which keep to the right and drive in both directions.
void add_traffic(World& world, const Road& road, const Settings& settings);

}  // namespace orcvio::simulation
