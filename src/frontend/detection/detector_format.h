#pragma once

// What each family of detectors expects of its input and means by its output. An ONNX file does not say, so it is
// worked out from the graph, the metadata and a trial run.

#include <opencv2/core/types.hpp>

#include "frontend/detection/dnn/network.h"

namespace orcvio {

enum class OutputForm {
  kCellOffsets,  ///< YOLOX. A row for each cell: the centre's offset and the log size in strides, objectness, classes.
  kScoredRows,   ///< YOLOv5, and YOLOX with its decoding step. The same, with the centre and size in pixels.
  kColumns,      ///< YOLOv8 and 11. A column for each cell: centre and size in pixels, classes.
  kQueries,      ///< RT-DETR. A row for each query: centre and size as shares of the input, classes.
  kFinalList,    ///< Exports that select their own boxes. A row for each: corners in pixels, score, class number.
};

enum class InputLevels {
  kBgrBytes,     ///< 0 to 255
  kRgbShares,    ///< 0 to 1
  kRgbImageNet,  ///< Less ImageNet's mean, over its deviation.
};

struct DetectorFormat {
  OutputForm form = OutputForm::kCellOffsets;
  InputLevels levels = InputLevels::kBgrBytes;
  cv::Size fixed_size = {};  ///< Empty if the network takes any multiple of its coarsest stride.
  int trained_side = 640;    ///< The longer side of a free input, but for YOLOX.
  std::vector<int> strides = {8, 16, 32};
  std::vector<std::string> labels = {};

  [[nodiscard]] bool is_yolox() const { return levels != InputLevels::kRgbShares; }
};

/// Ends the message for a model that cannot run.
constexpr const char* kSupportedDetectors =
    "expected an ONNX export of YOLOX, or of Ultralytics YOLOv5, v8 or 11; RT-DETR, and exports that select their own "
    "boxes (nms=True, end2end), need a build with ONNX Runtime";

/// Throws dnn::NetworkError if it is no detector that we know.
DetectorFormat recognise_detector(const dnn::OnnxGraph& graph, dnn::Network& network);

/// The strings in a Python list or dictionary, as Ultralytics writes the names of its classes: {0: 'cup', 1: "it's"}.
std::vector<std::string> quoted_strings(std::string_view text);

}  // namespace orcvio
