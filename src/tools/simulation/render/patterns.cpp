// The procedural textures. Each is a function of (u, v) with period 1; on a wall, v points up.

#include <array>
#include <mutex>
#include <optional>

#include "tools/simulation/random.h"
#include "tools/simulation/render/texture.h"

namespace orcvio::simulation {
namespace {

float fraction(float value) { return value - std::floor(value); }

/// A number in [0, 1) that is constant over each unit cell.
float cell_value(float x, float y, int salt) {
  const auto key = (static_cast<std::int64_t>(x) << 40) + (static_cast<std::int64_t>(y) << 20) + salt;
  return 0x1p-24F * static_cast<float>(static_cast<int>(scramble(key) >> 40));
}

/// Smooth noise in [-0.5, 0.5] on a lattice of `columns` by `rows` cells, both powers of two.
float value_noise(float u, float v, int columns, int rows) {
  const int x = static_cast<int>(u * columns);
  const int y = static_cast<int>(v * rows);
  const auto ease = [](float t) { return t * t * (3 - 2 * t); };
  const auto corner = [&](int i, int j) { return cell_value(i & (columns - 1), j & (rows - 1), columns); };
  const float across = ease(u * columns - x);
  const auto row = [&](int j) { return corner(x, j) * (1 - across) + corner(x + 1, j) * across; };
  const float up = ease(v * rows - y);
  return row(y) * (1 - up) + row(y + 1) * up - 0.5F;
}

float fractal_noise(float u, float v, int coarsest, float falloff) {
  float sum = 0;
  float weight = 1;
  for (int cells = coarsest; cells <= 256; cells *= 2, weight *= falloff)
    sum += weight * value_noise(u, v, cells, cells);
  return sum;
}

Texel tinted(float brightness) { return {brightness, brightness, brightness, 1}; }
Texel untinted(float red, float green, float blue) { return {red, green, blue, 0}; }

/// Blocks of varied tone in a running bond; `joint` is the share of a row that the joint takes.
Texel masonry(float u, float v, int columns, int rows, float joint, const Texel& mortar) {
  const float y = v * rows;
  const float x = fraction(u + 0.5F * static_cast<float>(static_cast<int>(y) % 2) / columns) * columns;
  if (fraction(y) < joint || fraction(x) < joint * columns / rows) return mortar;
  return tinted(0.7F + 0.26F * cell_value(x, y, 1) + 0.12F * fractal_noise(u, v, 16, 0.85F));
}

Texel paint_grain(float u, float v) { return tinted(0.84F + 0.16F * fractal_noise(u, v, 8, 0.85F)); }
Texel paint_paving(float u, float v) { return masonry(u, v, 8, 12, 0.06F, tinted(0.5F)); }
Texel paint_brick(float u, float v) { return masonry(u, v, 12, 32, 0.13F, untinted(0.7F, 0.67F, 0.62F)); }
Texel paint_clouds(float u, float v) { return tinted(2.2F * fractal_noise(u, v, 4, 0.55F) - 0.1F); }

Texel paint_asphalt(float u, float v) {
  const bool crack = std::abs(fractal_noise(u, v, 4, 0.5F)) < 0.006F && value_noise(v, u, 4, 4) > 0.1F;
  const bool patch = cell_value(u * 7, v * 11, 2) < 0.07F;
  const float stones = value_noise(u, v, 128, 128) > 0.41F ? 0.16F : 0;
  return tinted(0.76F + 0.13F * fractal_noise(u, v, 4, 0.97F) + stones - (crack ? 0.25F : 0) - (patch ? 0.1F : 0));
}

Texel paint_foliage(float u, float v) {
  const float leaves = 0.72F + 0.42F * fractal_noise(u, v, 16, 0.9F);
  return {leaves * leaves * 1.3F, leaves, leaves * 0.9F, 1};
}

Texel paint_wood(float u, float v) {
  const float plank = cell_value(fraction(u + cell_value(0, v * 16, 3)) * 3, v * 16, 4);
  const float gap = fraction(v * 16) < 0.05F ? 0.25F : 0;
  return tinted(0.7F + 0.26F * plank + 0.16F * value_noise(u, v, 16, 256) + 0.1F * value_noise(u, v, 32, 64) - gap);
}

Texel paint_stripes(float u, float v) {
  const float dirt = 0.9F + 0.12F * fractal_noise(u, v, 8, 0.8F);
  return {dirt, dirt, dirt, fraction(4 * (u + v)) < 0.5F ? 1.0F : 0.0F};
}

/// Panels of colour with discs and lines of make-believe print: signs, screens and notice boards.
Texel paint_poster(float u, float v) {
  const std::array<Texel, 6> inks = {untinted(0.93F, 0.91F, 0.85F), untinted(0.15F, 0.24F, 0.36F),
                                     untinted(0.85F, 0.38F, 0.27F), untinted(0.95F, 0.76F, 0.33F),
                                     untinted(0.25F, 0.57F, 0.55F), untinted(0.96F, 0.96F, 0.96F)};
  const auto choose = [&](int salt) { return cell_value(u * 6, v * 6, salt); };
  const float x = fraction(u * 6) - 0.5F;
  const float y = fraction(v * 6) - 0.5F;
  const bool print = fraction(v * 42) < 0.5F && cell_value(u * 96, v * 42, 5) < 0.7F && std::max(x * x, y * y) < 0.16F;
  const bool marked = choose(6) < 0.25F ? x * x + y * y < 0.04F + 0.1F * choose(7) : print;
  return inks[(static_cast<int>(6 * choose(8)) + (marked ? 1 : 0)) % 6];
}

/// `wall` with windows whose half sizes are given as shares of a bay.
Texel with_windows(float u, float v, const Texel& wall, float half_width, float half_height, const Texel& frame) {
  const float x = std::abs(fraction(u * 4) - 0.5F);
  const float y = fraction(v * 4) - 0.52F;
  const float inset = std::min(half_width - x, half_height - std::abs(y));
  const bool sill = x < half_width + 0.04F && y < -half_height && y > -half_height - 0.06F;
  if (sill) return y > -half_height - 0.035F ? untinted(0.88F, 0.86F, 0.82F) : tinted(0.45F);
  if (inset < 0) return wall;
  if (inset < 0.025F || x < 0.01F || std::abs(y - 0.4F * half_height) < 0.01F) return frame;
  const float blind = half_height * (1.8F - 2.2F * cell_value(u * 4, v * 4, 9));
  if (y > blind) return untinted(0.72F, 0.68F, 0.58F);
  const float glass = 0.55F + 0.7F * cell_value(u * 4, v * 4, 10) + y + 0.5F * value_noise(u, v, 32, 16);
  return untinted(0.2F, 0.29F, 0.38F) * (inset < 0.045F && y > 0 ? 0.4F : glass);
}

Texel paint_brick_facade(float u, float v) {
  const Texel wall = masonry(u, v, 48, 128, 0.25F, untinted(0.66F, 0.6F, 0.55F));
  return with_windows(u, v, wall, 0.2F, 0.29F, untinted(0.93F, 0.92F, 0.9F));
}

Texel paint_plaster_facade(float u, float v) {
  const Texel wall = fraction(v * 4) < 0.04F ? untinted(0.9F, 0.88F, 0.84F) : paint_grain(u, v) * 0.5F + 0.5F;
  return with_windows(u, v, wall, 0.23F, 0.26F, untinted(0.95F, 0.95F, 0.93F));
}

Texel paint_office_facade(float u, float v) {
  return with_windows(u, v, masonry(u, v, 8, 16, 0.04F, tinted(0.55F)), 0.38F, 0.27F, untinted(0.2F, 0.2F, 0.22F));
}

Texel paint_plain(float /*u*/, float /*v*/) { return tinted(1); }

}  // namespace

const Texture& texture_of(Pattern pattern) {
  constexpr std::array kPainters = {paint_plain,        paint_grain,   paint_asphalt,      paint_paving,
                                    paint_brick,        paint_foliage, paint_wood,         paint_stripes,
                                    paint_poster,       paint_clouds,  paint_brick_facade, paint_plaster_facade,
                                    paint_office_facade};
  static_assert(kPainters.size() == static_cast<std::size_t>(Pattern::kCount));
  static std::array<std::once_flag, kPainters.size()> painted;
  static std::array<std::optional<Texture>, kPainters.size()> textures;
  const auto index = static_cast<std::size_t>(pattern);
  std::call_once(painted[index], [&] { textures[index].emplace(kPainters[index]); });
  return *textures[index];  // NOLINT(bugprone-unchecked-optional-access)
}

}  // namespace orcvio::simulation
