#pragma once

#include "perception/dnn/onnx_graph.h"

namespace orcvio {

/// Replaces what OpenCV 4.6 runs slowly in a YOLOX graph by layers of our own: SiLU, the 1 x 1 convolutions before it,
/// and the slices of the stem. They are recognised by their pattern alone, so compare the result with the original.
OnnxGraph with_fast_layers(OnnxGraph graph);

}  // namespace orcvio
