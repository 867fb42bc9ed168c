#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <vector>

namespace orcvio::simulation {

/// Red, green and blue as displayed, from 0 to 1.
using Colour = Eigen::Array3f;
/// A colour, and how far the material's own colour tints it.
using Texel = Eigen::Array4f;

/// A square picture that repeats with period 1, with mip maps.
class Texture {
 public:
  static constexpr int kSide = 512;

  explicit Texture(const std::function<Texel(float u, float v)>& paint);

  /// The mean over a patch about `footprint` wide, by trilinear filtering.
  [[nodiscard]] Texel sample(float u, float v, float footprint) const;

 private:
  [[nodiscard]] std::uint64_t bilinear(int level, std::uint32_t u, std::uint32_t v) const;

  std::vector<std::vector<std::uint32_t>> levels_;
};

enum class Pattern : std::uint8_t {
  kPlain,
  kGrain,
  kAsphalt,
  kPaving,
  kBrick,
  kFoliage,
  kWood,
  kStripes,
  kPoster,
  kClouds,
  kBrickFacade,  ///< Facades hold four storeys of four windows.
  kPlasterFacade,
  kOfficeFacade,
  kCount,
};

/// Painted on first use.
const Texture& texture_of(Pattern pattern);

}  // namespace orcvio::simulation
