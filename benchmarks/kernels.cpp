#include <benchmark/benchmark.h>

#include "core/dense_kernels.h"
#include "frontend/features/klt.h"
#include "frontend/features/patch_template.h"
#include "frontend/features/test_pattern.h"
#include "odometry/msckf/imu_model.h"

namespace orcvio {
namespace {

Pyramid shifted_pyramid(double shift) {
  Pyramid pyramid;
  pyramid.build(testing::pattern_image(752, 480, [&](const Vector2& pixel) { return Vector2(pixel.array() - shift); }));
  return pyramid;
}

void pyramid_752x480(benchmark::State& timer) {
  const Image image = testing::pattern_image(752, 480, [](const Vector2& pixel) { return pixel; });
  Pyramid pyramid;
  while (timer.KeepRunning()) pyramid.build(image);
}

void corner_in_a_cell(benchmark::State& timer) {
  const Pyramid pyramid = shifted_pyramid(0);
  while (timer.KeepRunning()) benchmark::DoNotOptimize(strongest_corner(pyramid[1], 100, 100, 17, 17));
}

void flow_of_a_corner(benchmark::State& timer) {
  const Pyramid before = shifted_pyramid(0), after = shifted_pyramid(1.3);
  while (timer.KeepRunning()) benchmark::DoNotOptimize(track_klt(before, after, {300, 200}, {300, 200}, 2));
}

void anchor_of_a_corner(benchmark::State& timer) {
  const Pyramid before = shifted_pyramid(0), after = shifted_pyramid(0.3);
  std::optional<PatchTemplate> patch_template = PatchTemplate::create(before[0], {300, 200});
  if (!patch_template) return timer.SkipWithError("no texture");
  while (timer.KeepRunning()) benchmark::DoNotOptimize(patch_template->locate(after[0], {300, 200}));
}

void ten_imu_steps(benchmark::State& timer) {
  const std::vector<ImuStep> steps(10, {0.005, {0.3, -0.2, 0.5}, {1, 2, 9}});
  while (timer.KeepRunning()) benchmark::DoNotOptimize(integrate({}, steps, ImuNoise()));
}

void covariance_downdate_80_rows(benchmark::State& timer) {
  const int size = static_cast<int>(timer.range(0));
  std::vector<double> covariance(size * size), factor(size * 80, 1e-3);
  while (timer.KeepRunning()) subtract_outer_product({covariance.data(), size}, size, {factor.data(), size}, 80);
}

BENCHMARK(pyramid_752x480);
BENCHMARK(corner_in_a_cell);
BENCHMARK(flow_of_a_corner);
BENCHMARK(anchor_of_a_corner);
BENCHMARK(ten_imu_steps);
BENCHMARK(covariance_downdate_80_rows)->Arg(96)->Arg(216);

}  // namespace
}  // namespace orcvio
