#pragma once

#include <functional>
#include <span>
#include <vector>

#include "tools/simulation/render/shading.h"
#include "tools/simulation/world/model.h"

namespace orcvio::simulation {

struct Body {
  SharedModel model;
  Pose world_from_model = Pose::Identity();
  std::function<Pose(double seconds)> motion = {};  ///< Empty for a body that stays where it is.

  [[nodiscard]] Pose pose_at(double seconds) const { return motion ? motion(seconds) : world_from_model; }
};

/// Upright at `position`, with its x axis turned by `heading` from the world's.
Pose upright(const Vector3& position, double heading);

struct World {
  std::vector<Body> bodies;
  Lighting lighting;
  double shadow_texel = 0.06;  ///< Metres.

  /// Places a model whose origin is at its foot or, for an object, stands its box on `foot`.
  void place(SharedModel model, const Pose& foot = Pose::Identity());

  /// The bodies within `range` of `eye`, nearest first.
  [[nodiscard]] std::vector<Drawable> drawables(double seconds, const Vector3& eye, double range) const;
  /// The shadows that the still bodies cast on a square of `side` texels.
  [[nodiscard]] ShadowMap shadows(const Vector3& centre, int side) const;
};

/// Lines of sight from one place at one instant, tested against the bodies' solids.
class Sight {
 public:
  /// A body within range.
  struct Nearby {
    int index = 0;  ///< Among the world's bodies.
    const Model* model = nullptr;
    Pose world_from_model;
    Vector3 offset;  ///< From the eye to the centre of its bounding sphere.
    double radius = 0;
    Vector3 eye;  ///< In the model's frame.
  };
  struct Hit {
    double distance = 0;
    const Nearby* body = nullptr;  ///< Null if the ray meets nothing.
  };

  Sight(const World& world, double seconds, const Vector3& eye, double range);

  [[nodiscard]] std::span<const Nearby> nearby() const { return nearby_; }
  /// Without `target`, and without all that cannot hide any of it.
  [[nodiscard]] Sight in_front_of(const Nearby& target) const;
  /// The same sight of `target` alone.
  [[nodiscard]] Sight only(const Nearby& target) const { return Sight(eye_, {target}); }

  /// The first solid along a unit direction, within `range`.
  [[nodiscard]] Hit cast(const Vector3& direction, double range) const;
  /// Whether nothing lies before the point by more than `tolerance` metres.
  [[nodiscard]] bool sees(const Vector3& point, double tolerance) const;

 private:
  Sight(const Vector3& eye, std::vector<Nearby> nearby) : eye_(eye), nearby_(std::move(nearby)) {}

  Vector3 eye_;
  std::vector<Nearby> nearby_;
};

/// Which of an object's keypoints neither it nor anything in `others` hides.
std::vector<bool> visible_keypoints(const Sight& others, const Sight::Nearby& object);

}  // namespace orcvio::simulation
