#pragma once

#include <span>
#include <vector>

#include "orcvio/measurements.h"

namespace orcvio {

constexpr int kAppearanceSize = 32;

/// What the middle of a box looks like: histograms of hue, and of brightness against the surroundings, for its upper
/// and lower half. Exposure and mirroring leave it unchanged. Descriptions of one object may be averaged.
/// Empty if the image is, or if too little of the box is in it.
std::vector<float> describe_appearance(const Image& image, const Box& box);

/// From 0 (alike) to 1 (nothing in common). An empty description contradicts none, and gives 0.
double appearance_distance(std::span<const float> a, std::span<const float> b);

}  // namespace orcvio
