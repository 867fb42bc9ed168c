#pragma once

#include "frontend/detection/dnn/onnx_graph.h"

namespace orcvio {

/// Replaces what OpenCV 4.6 runs slowly in a YOLOX graph by layers of our own: SiLU with the dense convolution before
/// it, the slices of the stem and the last transposition. They are recognised by their pattern alone, so compare the
/// result with the original.
OnnxGraph with_fast_layers(OnnxGraph graph);

}  // namespace orcvio
