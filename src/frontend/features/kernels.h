#pragma once

// The loops over pixels, vectorised for whichever instruction set the processor has. None checks its bounds.

#include <array>
#include <cstddef>
#include <cstdint>

namespace orcvio {

/// Grey pixels. Those up to `border` outside the image may be read too.
struct GreyView {
  const std::uint8_t* data = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;
  int border = 0;

  [[nodiscard]] const std::uint8_t* at(int x, int y) const { return data + y * stride + x; }
};

/// Kernels read and write whole vectors, so the rows they are given need this many spare bytes at their end.
constexpr int kRowSlack = 32;

/// One row of an image of half the size, smoothed with [1 3 3 1] / 8 both ways. `scratch` holds a source row and twice
/// the slack. The source needs no slack.
void halve_row(const GreyView& source, int row, std::uint8_t* scratch, std::uint8_t* result);

struct Corner {
  int x = 0;
  int y = 0;
  int score = 0;  ///< The contrast that nine neighbours in a row on the FAST circle all reach.
};

/// The strongest FAST-9 corner in a rectangle at least 3 pixels inside what may be read.
Corner strongest_corner(const GreyView& image, int left, int top, int width, int height);

/// The side of the patches that find a motion, and of those that refine a position.
constexpr int kFlowPatch = 8;
constexpr int kTemplatePatch = 16;

struct Shift {
  float x = 0;
  float y = 0;
  float correlation = 0;
};

/// Inverse-compositional Lucas-Kanade, blind to gain and offset. Finds the patch whose top left pixel is (left, top) in
/// `from` again in `to`, starting at `shift`. A correlation of 0 means that it has no texture or has left the image.
Shift align_patch(const GreyView& from, int left, int top, const GreyView& to, Shift shift);

/// A patch ready for affine alignment. Coordinates count from its centre, and pixels near that weigh more.
struct TemplatePixels {
  using Values = std::array<float, kTemplatePatch * kTemplatePatch>;
  alignas(32) Values value;  ///< Less its weighted mean.
  alignas(32) Values gradient_x;
  alignas(32) Values gradient_y;
  float energy = 0;  ///< The weighted sum of value^2.
};

/// The weight of a row or a column of a template patch.
constexpr float anchor_weight(int index) {
  const float offset = (static_cast<float>(index) - 0.5F * (kTemplatePatch - 1)) / (0.5F * kTemplatePatch + 1);
  return 1 - offset * offset;
}

/// `pixels` is the patch with a rim of one pixel, row by row.
void prepare_anchor(const std::uint8_t* pixels, TemplatePixels& result);

/// The weighted products of the columns (gx, gy, gx x, gy x, gx y, gy y, 1, value), as an 8 x 8 matrix.
std::array<float, 64> anchor_products(const TemplatePixels& patch_template);

struct TemplateError {
  std::array<float, 6> gradient{};  ///< The first six columns above times the error, with gain and offset removed.
  float correlation = 0;
};

/// Compares the template with the image under the 2 x 3 warp (column by column: the x axis, the y axis, the centre).
TemplateError compare_anchor(const TemplatePixels& patch_template, const GreyView& image, const float* warp);

}  // namespace orcvio
