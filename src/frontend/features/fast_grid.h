#pragma once

#include <vector>

#include "core/types.h"
#include "frontend/features/pyramid.h"

namespace orcvio {

/// Spreads corners over the image: at most one new corner to a cell, and none where there is one already.
class FastGrid {
 public:
  FastGrid(int width, int height, int wanted_corners);

  void clear();
  /// Takes the pixel's cell. Returns false, and takes nothing, if a corner is already closer than `spacing`.
  bool occupy(const Vector2& pixel, double spacing);
  [[nodiscard]] double cell_size() const { return cell_; }

  /// The best FAST corner of each empty cell: strong ones, and those far from the rest, first.
  const std::vector<Corner>& candidates(const Pyramid& pyramid);

 private:
  template <typename Visit>
  void visit_neighbours(int column, int row, const Visit& visit) const;

  int cell_;
  int columns_;
  int rows_;
  std::vector<std::vector<Vector2>> cells_;
  std::vector<Corner> candidates_;
};

}  // namespace orcvio
