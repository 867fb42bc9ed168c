#pragma once

#include <vector>

#include "frontend/features/kernels.h"
#include "orcvio/image.h"

namespace orcvio {

/// The least width and height of an image that can be tracked.
constexpr int kLeastImageSide = 64;

/// An image at successive halves of its size. Position p of level 0 is (p + 0.5) / 2^level - 0.5 on the others.
class Pyramid {
 public:
  /// Takes a grey image, and keeps the memory of the last one.
  void build(const Image& image);

  [[nodiscard]] int levels() const { return static_cast<int>(views_.size()); }
  /// Level 0 is the image itself; the others have a border that repeats their edge.
  [[nodiscard]] const GreyView& operator[](int level) const { return views_[level]; }

 private:
  GreyView halve(const GreyView& source, std::vector<std::uint8_t>& storage);

  Image image_;
  std::vector<GreyView> views_;
  std::vector<std::vector<std::uint8_t>> storage_;
  std::vector<std::uint8_t> scratch_;
};

}  // namespace orcvio
