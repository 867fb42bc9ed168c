#pragma once

#include "frontend/detection/dnn/kernels.h"
#include "frontend/detection/dnn/onnx_graph.h"

namespace orcvio::dnn {

/// How a convolution or a pooling slides over an image. Each pair is of rows and columns.
struct Window {
  Window(const OnnxNode& node, Shape window_size);

  /// The number of places along rows (0) or columns (1) of an image with this side.
  [[nodiscard]] std::int64_t places(int axis, std::int64_t side) const;

  Shape size;
  Shape strides;
  Shape dilations;
  Shape pads;  ///< Top, left, bottom, right.
};

/// ONNX's Conv in two dimensions, dense or depthwise, with the activation that follows it.
class Convolution {
 public:
  /// The bias may be a tensor without data.
  Convolution(const OnnxNode& node, const Tensor& weights, const Tensor& bias, Activation activation);

  /// Uses as many of OpenCV's threads as the host program allows.
  [[nodiscard]] Tensor operator()(const Tensor& image) const;

 private:
  /// The addresses that `convolve` reads for `count` output pixels from `first`. Those beyond the last read zeros.
  void locate_sources(const Tensor& image, const Shape& result, std::int64_t first, std::int64_t count,
                      const float** sources) const;

  Window window_;
  std::int64_t outputs_;
  std::int64_t channels_;  ///< Of the input.
  Tensor weights_;
  Tensor bias_;
  std::vector<float> zeros_;
  PackedFilters filters_;
};

}  // namespace orcvio::dnn
