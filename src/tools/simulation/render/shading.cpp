#include "tools/simulation/render/shading.h"

#include <algorithm>

#include "tools/simulation/render/lanes.h"

namespace orcvio::simulation {
namespace {

/// The sun is a pinhole camera this many metres away.
constexpr double kSunDistance = 2e4;

Padded padded(const Colour& colour) { return {colour[0], colour[1], colour[2], 0}; }

LinearMap linear_map(const Matrix3& matrix) {
  const auto column = [&](int i) { return Padded(matrix(0, i), matrix(1, i), matrix(2, i), 0); };
  return {column(0), column(1), column(2)};
}

Padded at_pixel(const LinearMap& map, float u, float v) { return map[0] * u + map[1] * v + map[2]; }
float padded_dot(const Padded& a, const Padded& b) { return (a * b).sum(); }
Padded unit(const Padded& vector) { return vector * (1 / std::sqrt(padded_dot(vector, vector) + 1e-30F)); }

/// What reaches a surface with this normal.
struct Illumination {
  Padded normal;
  Padded ambient;
  Padded sun;
  bool faces_sun = false;
};

/// A face's attributes over depth, each a linear function of (u, v, 1).
struct Interpolants {
  LinearMap surface;  ///< The two texture coordinates, and 1.
  LinearMap normal;
  Padded colour;
  const Material* material = nullptr;
  const Texture* texture = nullptr;
  bool flat = false;
  Illumination light = {};  ///< Of the whole face if it is flat.
};

Interpolants interpolants_of(const Coverage::Face& face, const Vector3& eye) {
  const Triangle& triangle = *face.triangle;
  const Material& material = face.drawable->mesh->materials[triangle.material];
  const Point facing = (triangle.corners[1] - triangle.corners[0]).cross(triangle.corners[2] - triangle.corners[0]);
  int axis = 0;
  facing.cwiseAbs().maxCoeff(&axis);
  Matrix3 coordinates = Matrix3::Ones();
  Matrix3 normals;
  for (int i = 0; i < 3; ++i) {
    const Eigen::Vector2f flat(triangle.corners[i][axis == 0 ? 1 : 0], triangle.corners[i][axis == 2 ? 1 : 2]);
    coordinates.col(i).head<2>() = (flat / material.tile + material.shift).cast<double>();
    normals.col(i) = triangle.normals[i].cast<double>();
  }
  const Pose& world_from_mesh = face.drawable->world_from_mesh;
  const Point to_eye = (world_from_mesh.inverse() * eye).cast<float>() - triangle.corners[0];
  if (to_eye.dot(facing) < 0) normals = -normals;
  return {.surface = linear_map(coordinates * face.weights),
          .normal = linear_map(world_from_mesh.linear() * normals * face.weights),
          .colour = padded(material.colour),
          .material = &material,
          .texture = material.pattern == Pattern::kPlain ? nullptr : &texture_of(material.pattern),
          .flat = triangle.normals[0] == triangle.normals[1] && triangle.normals[0] == triangle.normals[2]};
}

/// The texture's mean over a pixel. At grazing angles two taps along the pixel's long side keep it sharper.
Texel filtered_texel(const Interpolants& face, const Padded& at, float depth) {
  const Padded across = (face.surface[0] - at * face.surface[0][2]) * depth;
  const Padded down = (face.surface[1] - at * face.surface[1][2]) * depth;
  const float across_squared = across[0] * across[0] + across[1] * across[1];
  const float down_squared = down[0] * down[0] + down[1] * down[1];
  const float longer = std::max(across_squared, down_squared);
  const float shorter = std::min(across_squared, down_squared);
  const float footprint = std::sqrt(std::max(shorter, 0.2F * longer));
  if (longer < 3 * shorter || longer * square(Texture::kSide) < 2) return face.texture->sample(at[0], at[1], footprint);
  const Padded step = 0.25F * (across_squared > down_squared ? across : down);
  return 0.5F * (face.texture->sample(at[0] - step[0], at[1] - step[1], footprint) +
                 face.texture->sample(at[0] + step[0], at[1] + step[1], footprint));
}

class Shader {
 public:
  Shader(const Coverage& coverage, const Lighting& lighting, const ShadowMap& shadows, const PinholeView& view)
      : coverage_(coverage),
        lighting_(lighting),
        shadows_(shadows),
        eye_(view.world_from_camera.translation()),
        ray_from_pixel_(linear_map(view.world_from_camera.linear() * view.intrinsics().inverse())),
        slots_(coverage.faces.size(), -1) {}

  [[gnu::flatten]] Padded shade(std::int32_t face, float u, float v) {
    if (face == Coverage::kNothing) return cloudy_sky(unit(at_pixel(ray_from_pixel_, u, v)));
    if (slots_[face] < 0) prepare(face, u, v);
    return shade_surface(interpolants_[slots_[face]], u, v);
  }

 private:
  [[gnu::noinline]] void prepare(std::int32_t face, float u, float v) {
    slots_[face] = static_cast<int>(interpolants_.size());
    Interpolants& added = interpolants_.emplace_back(interpolants_of(coverage_.faces[face], eye_));
    added.light = illumination(added, u, v);
  }

  [[nodiscard]] Illumination illumination(const Interpolants& face, float u, float v) const {
    // Beyond the face's horizon, where a pixel's centre may lie, the interpolated normal changes sign.
    const Padded normal = unit(at_pixel(face.normal, u, v)) * std::copysign(1.0F, at_pixel(face.surface, u, v)[2]);
    const float incidence = padded_dot(normal, to_sun_);
    return {normal, ambient_ * (0.9F + 0.14F * normal[2] + 0.08F * incidence),
            sun_ * std::sqrt(std::max(incidence, 0.0F)), incidence > 0};
  }

  [[nodiscard]] Padded clear_sky(float sine_of_elevation) const {
    const float low = 1 - std::max(sine_of_elevation, 0.0F);
    return zenith_ + (horizon_ - zenith_) * (low * low * low);
  }

  [[nodiscard]] Padded cloudy_sky(const Padded& direction) const {
    const float height = std::max(direction[2], 0.0F);
    const float reach = 0.2F / (height + 0.15F);
    const float cover = clouds_.sample(direction[0] * reach, direction[1] * reach, 0.002F * reach)[0];
    const Padded sky = clear_sky(height);
    return sky + (0.97F - sky) * (cover * std::min(6 * height, 0.9F));
  }

  [[nodiscard]] Padded shade_surface(const Interpolants& face, float u, float v) const {
    const Padded surface = at_pixel(face.surface, u, v);
    const float depth = 1 / std::max(surface[2], 1e-3F);
    const Padded ray = at_pixel(ray_from_pixel_, u, v);
    const Illumination light = face.flat ? face.light : illumination(face, u, v);
    const float sunlight = light.faces_sun ? shadows_.sunlight(padded_eye_ + depth * ray, light.normal) : 0;
    Padded colour = face.colour;
    if (face.texture != nullptr) {
      const Texel texel = filtered_texel(face, surface * depth, depth);
      colour = texel * (1 + (colour - 1) * texel[3]);
    }
    if (face.material->glows) return colour;
    colour *= light.ambient + light.sun * sunlight;
    if (face.material->gloss > 0)
      colour = with_reflection(colour, face.material->gloss, unit(ray), light.normal, sunlight);
    return colour + (horizon_ - colour) * std::min(lighting_.haze * depth, 0.5F);
  }

  [[nodiscard]] Padded with_reflection(const Padded& colour, float gloss, const Padded& direction, const Padded& normal,
                                       float sunlight) const {
    const float cosine = std::abs(padded_dot(direction, normal));
    const Padded mirrored = direction + 2 * cosine * normal;
    const Padded surroundings = clear_sky(mirrored[2]) * std::clamp(0.55F + 3 * mirrored[2], 0.3F, 1.0F);
    const float fresnel = 0.2F + 0.6F * (1 - cosine) * (1 - cosine) * (1 - cosine);
    const float glint = std::max(0.0F, 12 * padded_dot(mirrored, to_sun_) - 11);
    return colour + gloss * (fresnel * (surroundings - colour) + 0.5F * sunlight * glint * glint);
  }

  const Coverage& coverage_;
  const Lighting& lighting_;
  const ShadowMap& shadows_;
  const Texture& clouds_ = texture_of(Pattern::kClouds);
  Vector3 eye_;
  Padded padded_eye_ = padded(eye_.cast<float>());
  Padded to_sun_ = padded(lighting_.to_sun);
  Padded sun_ = padded(lighting_.sun);
  Padded ambient_ = padded(lighting_.ambient);
  Padded zenith_ = padded(lighting_.zenith);
  Padded horizon_ = padded(lighting_.horizon);
  LinearMap ray_from_pixel_;
  std::vector<int> slots_;  ///< Each face's place in `interpolants_`; most faces are hidden and never get one.
  std::vector<Interpolants> interpolants_;
};

}  // namespace

ShadowMap::ShadowMap(std::span<const Drawable> casters, const Point& to_sun, const Vector3& centre, double texel,
                     int side)
    : texel_(static_cast<float>(texel)), side_(side) {
  PinholeView view{.width = side, .height = side, .focal_length = Vector2::Constant(kSunDistance / texel)};
  const Vector3 forward = -to_sun.cast<double>().normalized();
  const Vector3 right = forward.unitOrthogonal();
  view.world_from_camera.linear() << right, forward.cross(right), forward;
  view.world_from_camera.translation() = -kSunDistance * forward;
  const Pose sun_from_world = view.world_from_camera.inverse();
  view.principal_point = (0.5 * side - (view.intrinsics() * (sun_from_world * centre)).hnormalized().array()).round();
  linear_ = linear_map(view.intrinsics() * sun_from_world.linear());
  origin_ = padded((view.intrinsics() * sun_from_world.translation()).cast<float>());
  Coverage coverage;
  rasterise(casters, view, coverage);
  inverse_depth_ = std::move(coverage.inverse_depth);
}

float ShadowMap::sunlight(const Padded& position, const Padded& normal) const {
  // Lifting the point off its surface keeps the surface from shading itself.
  const Padded lifted = position + (2.2F * texel_ + 0.008F) * normal;
  const Padded seen = linear_[0] * lifted[0] + linear_[1] * lifted[1] + linear_[2] * lifted[2] + origin_;
  const float inverse_depth = 1 / seen[2];
  const float u = seen[0] * inverse_depth - 0.5F;
  const float v = seen[1] * inverse_depth - 0.5F;
  if (!(u >= 0 && v >= 0 && u < side_ - 2 && v < side_ - 2)) return 1;
  const int x = static_cast<int>(u);
  const int y = static_cast<int>(v);
  // The mean over a square two texels wide.
  const auto lit = [&](int row, float weight) {
    const auto texels = load_lanes<Floats>(&inverse_depth_[static_cast<std::size_t>(row) * side_ + x]);
    return texels <= inverse_depth ? Floats{weight, weight, weight, weight} : Floats{};
  };
  const Floats columns = lit(y, 1 - (v - y)) + lit(y + 1, 1) + lit(y + 2, v - y);
  return 0.25F * (columns[0] + columns[1] + (u - x) * (columns[2] - columns[0]));
}

std::vector<std::uint8_t> render_view(std::span<const Drawable> drawables, const Lighting& lighting,
                                      const ShadowMap& shadows, const PinholeView& view) {
  thread_local Coverage coverage;  // Megabytes that would otherwise be mapped afresh for every frame.
  coverage.samples = 4;
  rasterise(drawables, view, coverage);
  Shader shader(coverage, lighting, shadows, view);
  std::vector<std::uint8_t> pixels(static_cast<std::size_t>(view.width) * view.height * 3);
  std::uint8_t* out = pixels.data();
  for (int y = 0; y < view.height; ++y) {
    const std::int32_t* row = &coverage.face[static_cast<std::size_t>(y) * 4 * view.width];
    for (int x = 0; x < view.width; ++x, out += 3) {
      // Each face is shaded once per pixel, however many samples it covers.
      Texel sum = Texel::Zero();
      Texel colour = Texel::Zero();
      for (int sample = 0; sample < 4; ++sample) {
        const std::int32_t face = row[sample * view.width + x];
        if (sample == 0 || face != row[(sample - 1) * view.width + x]) colour = shader.shade(face, x, y);
        sum += colour;
      }
      const Padded levels = (sum * (255.0F / 4) + 0.5F).min(255).max(0);
      for (int channel = 0; channel < 3; ++channel) out[channel] = static_cast<std::uint8_t>(levels[2 - channel]);
    }
  }
  return pixels;
}

}  // namespace orcvio::simulation
