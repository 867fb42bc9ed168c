#pragma once

#include <filesystem>
#include <vector>

#include "orcvio/measurements.h"
#include "tools/simulation/world/model.h"

namespace orcvio::simulation {

constexpr int kCropSide = 96;

/// A picture of one object, for training the keypoint network: a square 1.25 times the longer side of its full box.
struct Crop {
  SharedModel object;
  std::vector<std::uint8_t> pixels;  ///< BGR.
  Box box;
  Matrix<3, 4> projection;    ///< From the object's frame to the crop's pixels.
  std::vector<bool> visible;  ///< For each of the object's keypoints.
};

/// The crop with this number. The classes take turns.
Crop make_crop(std::uint64_t seed, int number);

/// Writes JPEG sheets of 16 by 16 crops, and crops.csv.
void write_crops(const std::filesystem::path& folder, std::uint64_t seed, int count, int threads);

}  // namespace orcvio::simulation
