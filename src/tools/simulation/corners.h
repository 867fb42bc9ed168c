#pragma once

#include <vector>

#include "orcvio/measurements.h"
#include "tools/simulation/settings.h"
#include "tools/simulation/world/world.h"

namespace orcvio::simulation {

/// Stands in for a corner tracker: follows points on the world's solids until they leave, are hidden or are lost.
/// Like a real one, it slips away from its point as the view changes.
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
    Vector3 world_ray;        ///< From the last frame's camera.
    double slipperiness = 1;  ///< A factor on the variance of its drift.
    Vector2 drift = Vector2::Zero();
  };

  void follow(Corner& corner, const Vector2& pixel, const Vector3& world_ray);
  void replenish(double seconds, const Pose& world_from_camera, const Sight& sight);

  const World& world_;
  Lens lens_;
  std::size_t wanted_;
  double pixel_noise_;
  double track_drift_;
  Random random_;
  Random drift_random_;
  std::vector<Corner> corners_;
  std::int64_t next_id_ = 0;
};

}  // namespace orcvio::simulation
