#pragma once

// ONNX's operators, as its specification defines them from opset 11 on. Each checks its inputs, and throws
// NetworkError.

#include "frontend/detection/dnn/onnx_graph.h"

namespace orcvio::dnn {

/// A node with the values of its inputs.
struct Call {
  const OnnxNode& node;
  std::vector<Tensor> inputs;
  std::int64_t opset = 0;

  [[nodiscard]] bool has(std::size_t index) const { return index < inputs.size() && inputs[index].data; }
  [[nodiscard]] const Tensor& operator[](std::size_t index) const {
    require(has(index), "it lacks an input");
    return inputs[index];
  }
  /// A list that later opsets take as an input, and earlier ones as an attribute.
  [[nodiscard]] Shape list(std::size_t index, const std::string& name, const Shape& otherwise = {}) const {
    return has(index) ? inputs[index].integers() : node.integers(name, otherwise);
  }
};

using Outputs = std::vector<Tensor>;
using Operators = std::map<std::string, Outputs (*)(const Call&)>;

/// Those that select and rearrange numbers.
Operators shape_operators();
/// Those that compute, but for Conv, which keeps its weights from run to run.
Operators numeric_operators();

}  // namespace orcvio::dnn
