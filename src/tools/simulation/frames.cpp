#include "core/time.h"
#include "tools/simulation/parallel.h"
#include "tools/simulation/render/lens_renderer.h"
#include "tools/simulation/rig.h"
#include "tools/simulation/simulation.h"
#include "tools/simulation/world/world.h"

namespace orcvio::simulation {

void render_frames(const Sequence& sequence, int threads, const std::function<void(int, const Image&)>& take) {
  constexpr int kShadowSide = 2560;
  constexpr double kDrawRange = 160;
  const World& world = *sequence.world;
  const LensRenderer renderer(sequence.true_lens);
  const auto position = [&](int frame) -> Vector3 { return sequence.frames[frame].truth.world_from_imu.translation(); };
  const int count = static_cast<int>(sequence.frames.size());

  // Frames share a shadow map for as long as the camera stays near its middle.
  for (int first = 0, end = 0; first < count; first = end) {
    while (end < count && (position(end) - position(first)).norm() < 0.25 * kShadowSide * world.shadow_texel) ++end;
    const ShadowMap shadows = world.shadows(position(end - 1), kShadowSide);
    parallel_for(end - first, threads, [&](int offset) {
      const InertialState& truth = sequence.frames[first + offset].truth;
      const Pose world_from_camera = truth.world_from_imu * sequence.calibration.imu_from_camera;
      const std::vector<Drawable> drawables =
          world.drawables(to_seconds(truth.stamp - kFirstStamp), world_from_camera.translation(), kDrawRange);
      take(first + offset, renderer.render(drawables, world.lighting, shadows, world_from_camera));
    });
  }
}

}  // namespace orcvio::simulation
