#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/detection/dnn/tensor.h"

namespace orcvio::dnn {

struct OnnxAttribute {
  Shape integers = {};  ///< One or a list.
  float number = 0;
  std::string text = {};
  Tensor tensor = {};
};

struct OnnxNode {
  std::string operation;
  std::vector<std::string> inputs;  ///< An optional one that is left out has no name.
  std::vector<std::string> outputs;
  std::map<std::string, OnnxAttribute> attributes = {};

  /// An attribute, or what stands for it if the node has none of that name.
  [[nodiscard]] Shape integers(const std::string& name, const Shape& otherwise = {}) const;
  [[nodiscard]] std::int64_t integer(const std::string& name, std::int64_t otherwise) const;
  [[nodiscard]] std::string text(const std::string& name, const std::string& otherwise) const;
};

struct OnnxInput {
  std::string name;
  Shape shape;  ///< 0 where the size is free.
};

/// What an ONNX file says, as far as running it needs.
struct OnnxGraph {
  std::vector<OnnxNode> nodes;
  std::map<std::string, Tensor> constants = {};  ///< Weights and Constant nodes, but for those of an unusual type.
  std::vector<OnnxInput> inputs = {};
  std::vector<std::string> outputs = {};
  std::map<std::string, std::string> metadata = {};
  std::int64_t opset = 13;
  bool lacks_weights = false;  ///< Some are in another file, or are fewer than their shape needs.

  [[nodiscard]] bool uses(std::string_view operation) const;
};

/// Nothing if the bytes are not a whole protocol buffer with a graph.
std::optional<OnnxGraph> decode_onnx(std::string_view bytes);

}  // namespace orcvio::dnn
