#include "frontend/features/fast_grid.h"

#include <algorithm>
#include <tuple>

#include "frontend/features/patch_template.h"

namespace orcvio {
namespace {

/// Twice as many cells as corners, since sky and bare walls have none. Even, so that it halves exactly.
int grid_cell_size(int width, int height, int corners) {
  return 2 * std::max(4, static_cast<int>(0.5 * std::sqrt(0.5 * width * height / corners)));
}

}  // namespace

FastGrid::FastGrid(int width, int height, int wanted_corners)
    : cell_(grid_cell_size(width, height, wanted_corners)),
      columns_((width + cell_ - 1) / cell_),
      rows_((height + cell_ - 1) / cell_),
      cells_(columns_ * rows_) {}

void FastGrid::clear() {
  for (std::vector<Vector2>& cell : cells_) cell.clear();
}

template <typename Visit>
void FastGrid::visit_neighbours(int column, int row, const Visit& visit) const {
  for (int y = std::max(row - 1, 0); y <= std::min(row + 1, rows_ - 1); ++y) {
    for (int x = std::max(column - 1, 0); x <= std::min(column + 1, columns_ - 1); ++x) {
      for (const Vector2& pixel : cells_[y * columns_ + x]) visit(pixel);
    }
  }
}

bool FastGrid::occupy(const Vector2& pixel, double spacing) {
  const int column = std::clamp(static_cast<int>(pixel.x()) / cell_, 0, columns_ - 1);
  const int row = std::clamp(static_cast<int>(pixel.y()) / cell_, 0, rows_ - 1);
  bool free = true;
  if (spacing > 0) {
    visit_neighbours(column, row,
                     [&](const Vector2& other) { free &= (other - pixel).squaredNorm() >= square(spacing); });
  }
  if (free) cells_[row * columns_ + column].push_back(pixel);
  return free;
}

const std::vector<Corner>& FastGrid::candidates(const Pyramid& pyramid) {
  constexpr int kLeastScore = 6;
  constexpr int kMargin = kTemplateMargin / 2 + 2;
  // At half size the FAST circle is as wide as the template patch, and noise and blur matter less.
  const GreyView& image = pyramid[1];
  const int side = cell_ / 2;
  candidates_.clear();
  for (int row = 0; row < rows_; ++row) {
    for (int column = 0; column < columns_; ++column) {
      if (!cells_[row * columns_ + column].empty()) continue;
      const int left = std::max(column * side, kMargin);
      const int top = std::max(row * side, kMargin);
      const Corner corner =
          strongest_corner(image, left, top, std::min((column + 1) * side, image.width - kMargin) - left,
                           std::min((row + 1) * side, image.height - kMargin) - top);
      if (corner.score < kLeastScore) continue;
      int crowd = 0;
      visit_neighbours(column, row, [&](const Vector2& /*pixel*/) { ++crowd; });
      candidates_.push_back({2 * corner.x, 2 * corner.y, 100 * corner.score / (2 + crowd)});
    }
  }
  std::ranges::sort(candidates_, [](const Corner& a, const Corner& b) {
    return std::tie(b.score, a.y, a.x) < std::tie(a.score, b.y, b.x);
  });
  return candidates_;
}

}  // namespace orcvio
