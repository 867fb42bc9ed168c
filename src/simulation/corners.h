#pragma once

#include <vector>

#include "orcvio/measurements.h"
#include "simulation/settings.h"
#include "simulation/world/world.h"

namespace orcvio::simulation {

/// Stands in for a corner tracker: follows points on the world's solids until they leave, are hidden or are lost.
class SimulatedTracker {
 public:
  SimulatedTracker(const World& world, const Lens& lens, const Settings& settings);

  /// Takes the frames in order. `sight` is from the camera.
  std::vector<Feature> track(double seconds, const Pose& world_from_camera, const Sight& sight);

 private:
  struct Corner {
    Feature feature;  ///< Without noise.
    int body = 0;
    Vector3 point;  ///< In the body's frame, so that it moves with a moving car.
    double lost_at = 0;
  };

  void replenish(double seconds, const Pose& world_from_camera, const Sight& sight);

  const World& world_;
  Lens lens_;
  std::size_t wanted_;
  double pixel_noise_;
  Random random_;
  std::vector<Corner> corners_;
  std::int64_t next_id_ = 0;
};

}  // namespace orcvio::simulation
