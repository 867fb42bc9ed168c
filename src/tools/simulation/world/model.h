#pragma once

#include <memory>
#include <vector>

#include "objects/model/object_class.h"
#include "tools/simulation/random.h"
#include "tools/simulation/render/mesh.h"

namespace orcvio::simulation {

using Solid = Eigen::AlignedBox3d;

/// A rigid thing in its own frame: an instance of an object class, or a piece of scenery.
struct Model {
  Mesh mesh;
  Solid bounds;
  /// Boxes that roughly fill it. Lines of sight are tested against these, which is far quicker than rendering.
  std::vector<Solid> solids;
  bool casts_shadow = true;

  const ObjectClass* object_class = nullptr;  ///< Null for scenery, which has none of the following either.
  Vector3 size = Vector3::Zero();
  std::vector<Vector3> keypoints;
  std::vector<Vector3> outline;  ///< Corners of the mesh's convex hull: enough to bound it in any view.

  /// Adds a box to both the mesh and the solids.
  void block(const Point& low, const Point& high, int material);
};

using SharedModel = std::shared_ptr<const Model>;

/// Sets the bounds, once the mesh is complete.
SharedModel share(Model model);

/// The classes that have meshes.
enum class Kind : std::uint8_t { kCar, kDoor, kBarrier, kChair, kMonitor, kBicycle };
constexpr int kKinds = 6;

/// An instance with its own size, shape and colours. Its origin is the centre of the box that it fills.
SharedModel make_object(Kind kind, Random& random);

/// Any hue, with at most this saturation.
Colour any_colour(Random& random, double saturation, double darkest, double brightest);

// Each of these shapes a model that already has its class's mean keypoints, at the class's mean size.
void shape_car(Model& model, Random& random);
void shape_door(Model& model, Random& random);
void shape_barrier(Model& model, Random& random);
void shape_chair(Model& model, Random& random);
void shape_monitor(Model& model, Random& random);
void shape_bicycle(Model& model, Random& random);

}  // namespace orcvio::simulation
