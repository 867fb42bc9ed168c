#pragma once

// The conventions of YOLOX around the network itself.

#include <span>
#include <vector>

#include "orcvio/measurements.h"

namespace orcvio {

/// Numbers in a row of the output: box (4), objectness (1) and COCO's classes (80).
constexpr int kYoloxColumns = 85;

/// How a frame is shrunk into the top left of the network's input.
struct YoloxLayout {
  int frame_width = 0;
  int frame_height = 0;
  int scaled_width = 0;
  int scaled_height = 0;
  int input_width = 0;
  int input_height = 0;

  /// The number of rows in the output.
  [[nodiscard]] int anchors() const;
};

/// An input of the frame's shape and of a fixed area, as padding to a square would waste most of it.
YoloxLayout yolox_layout(int frame_width, int frame_height);

/// One detection per object, best first, from `layout.anchors()` rows of output.
std::vector<Detection> decode_yolox(std::span<const float> output, const YoloxLayout& layout);

}  // namespace orcvio
