#include "frontend/detection/appearance.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace orcvio {
namespace {

constexpr int kBrightnessBins = 8;
constexpr int kHueBins = 8;
constexpr int kHalfBins = kBrightnessBins + kHueBins;
static_assert(kAppearanceSize == 2 * kHalfBins);

constexpr int kAppearanceGrid = 24;     // Samples a side.
constexpr double kStopsPerBin = 0.75;   // Of brightness.
constexpr double kDarkLevel = 8;        // Added to every level, so that noise in the dark has no colour.
constexpr double kFaintChroma = 0.12;   // Up to here, a tint is put down to the light.
constexpr double kStrongChroma = 0.35;  // From here, a pixel counts by its hue alone.

/// Calls `visit(u, v, bgr)` on a grid over the box scaled by `scale`; u and v run from -1 to 1.
template <typename Visit>
void sample_box(const Image& image, const Box& box, double scale, const Visit& visit) {
  const int step = image.channels() == 3 ? 1 : 0;
  for (int row = 0; row < kAppearanceGrid; ++row) {
    for (int column = 0; column < kAppearanceGrid; ++column) {
      const double u = (2 * column + 1.0) / kAppearanceGrid - 1;
      const double v = (2 * row + 1.0) / kAppearanceGrid - 1;
      const double x = std::round((box.left + box.right + scale * u * (box.right - box.left)) / 2);
      const double y = std::round((box.top + box.bottom + scale * v * (box.bottom - box.top)) / 2);
      if (!(x >= 0 && y >= 0 && x < image.width() && y < image.height())) continue;
      const std::uint8_t* pixel = image.data() + static_cast<std::size_t>(y * image.width() + x) * image.channels();
      visit(u, v, Eigen::Array3d(pixel[0], pixel[step], pixel[2 * step]) + kDarkLevel);
    }
  }
}

/// Shares a pixel between the two nearest bins of brightness, or of hue as far as it is coloured.
void add_to_histograms(const Eigen::Array3d& bgr, double surroundings, double weight, float* bins) {
  const double a = (bgr[2] - (bgr[0] + bgr[1]) / 2) / bgr.maxCoeff();
  const double b = std::numbers::sqrt3 / 2 * (bgr[1] - bgr[0]) / bgr.maxCoeff();
  const double colour = std::clamp((std::hypot(a, b) - kFaintChroma) / (kStrongChroma - kFaintChroma), 0.0, 1.0);
  const auto share = [](float* histogram, int size, double place, double amount) {
    const int below = static_cast<int>(place);
    histogram[below % size] += static_cast<float>(amount * (below + 1 - place));
    histogram[(below + 1) % size] += static_cast<float>(amount * (place - below));
  };
  const double brightness = std::log2(bgr.mean() / surroundings) / kStopsPerBin + kBrightnessBins / 2.0;
  share(bins, kBrightnessBins, std::clamp(brightness, 0.0, kBrightnessBins - 1.0), weight * (1 - colour));
  if (colour == 0) return;
  share(bins + kBrightnessBins, kHueBins, (std::atan2(b, a) / (2 * std::numbers::pi) + 1) * kHueBins, weight * colour);
}

}  // namespace

std::vector<float> describe_appearance(const Image& image, const Box& box) {
  if (image.empty()) return {};
  double level = 0;
  int count = 0;
  sample_box(image, box, 2, [&](double /*u*/, double /*v*/, const Eigen::Array3d& bgr) {
    level += bgr.mean();
    ++count;
  });
  if (count == 0) return {};

  std::vector<float> bins(kAppearanceSize);
  double total = 0;
  sample_box(image, box, 0.9, [&](double u, double v, const Eigen::Array3d& bgr) {
    const double weight = std::max(0.0, 1.2 - u * u - v * v);  // The corners of a box are background.
    add_to_histograms(bgr, level / count, weight, bins.data() + (v > 0 ? kHalfBins : 0));
    total += weight;
  });
  if (total < 0.1 * kAppearanceGrid * kAppearanceGrid) return {};
  for (float& bin : bins) bin /= static_cast<float>(total);
  return bins;
}

double appearance_distance(std::span<const float> a, std::span<const float> b) {
  if (a.size() != b.size()) return 0;
  double shared = 0;
  double total_a = 0;
  double total_b = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    shared += std::sqrt(std::max(0.0, double{a[i]} * b[i]));
    total_a += a[i];
    total_b += b[i];
  }
  if (total_a <= 0 || total_b <= 0) return 0;
  return std::sqrt(std::max(0.0, 1 - shared / std::sqrt(total_a * total_b)));  // Hellinger's distance.
}

}  // namespace orcvio
