#include "tools/report/trails.h"

#include <algorithm>

namespace orcvio {

void RecentFeatures::add(std::span<const Feature> features) {
  std::rotate(frames_.begin(), frames_.end() - 1, frames_.end());
  frames_.front().assign(features.begin(), features.end());
}

std::vector<Trail> RecentFeatures::trails() {
  for (std::vector<Feature>& frame : frames_) std::ranges::sort(frame, {}, &Feature::id);
  std::vector<Trail> trails;
  trails.reserve(frames_.front().size());
  for (const Feature& feature : frames_.front()) {
    Trail trail;
    trail.pixels.fill(feature.pixel);
    for (const std::vector<Feature>& frame : frames_) {
      const auto found = std::ranges::lower_bound(frame, feature.id, {}, &Feature::id);
      if (found == frame.end() || found->id != feature.id || !found->pixel.allFinite()) break;
      trail.pixels[trail.length++] = found->pixel;
    }
    if (trail.length > 0) trails.push_back(trail);
  }
  return trails;
}

}  // namespace orcvio
