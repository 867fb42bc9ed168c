#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "tools/simulation/render/mesh.h"

namespace orcvio::simulation {

/// A mesh placed in the world, within `radius` of `centre`.
struct Drawable {
  const Mesh* mesh = nullptr;
  Pose world_from_mesh = Pose::Identity();
  Vector3 centre = Vector3::Zero();
  double radius = 0;
};

struct PinholeView {
  Pose world_from_camera = Pose::Identity();
  int width = 0;
  int height = 0;
  Vector2 focal_length = Vector2::Ones();
  Vector2 principal_point = Vector2::Zero();

  /// Takes a point in the camera's frame to its depth times (u, v, 1).
  [[nodiscard]] Matrix3 intrinsics() const;
};

/// The nearest triangle at each sample of a view.
struct Coverage {
  /// A triangle that reaches the view.
  struct Face {
    const Drawable* drawable = nullptr;
    const Triangle* triangle = nullptr;
    /// Takes (u, v, 1) to the corners' barycentric weights, divided by depth.
    Matrix3 weights;
  };
  static constexpr std::int32_t kNothing = -1;

  /// 1, or 4 on a rotated grid. Sample s of pixel (x, y) is at index (y * samples + s) * width + x.
  int samples = 1;
  std::vector<float> inverse_depth;  ///< Like `face`, it has three spare entries at its end.
  std::vector<std::int32_t> face;
  std::vector<Face> faces;
};

/// Fills `coverage` at its number of samples, reusing its memory.
void rasterise(std::span<const Drawable> drawables, const PinholeView& view, Coverage& coverage);

}  // namespace orcvio::simulation
