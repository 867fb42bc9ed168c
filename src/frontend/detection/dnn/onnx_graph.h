#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace orcvio {

struct OnnxNode {
  std::string operation;
  std::vector<std::string> inputs;
  std::vector<std::string> outputs;
  /// Its attributes that are integers or lists of them. They are read from `rest`, and not written back.
  std::map<std::string, std::vector<std::uint64_t>> integers = {};
  std::string rest = {};  ///< Its name and attributes, still encoded.
};

/// Just enough of an ONNX model to replace its nodes, as OpenCV cannot edit a network that it has read.
struct OnnxGraph {
  std::vector<OnnxNode> nodes;  ///< Each after those that it depends on.
  std::string rest_of_graph;    ///< Weights, inputs and outputs, still encoded.
  std::string rest_of_model;
  bool lacks_weights = false;  ///< Some are in another file, or are fewer than their shape needs.
};

/// Nothing if the bytes are not a whole protocol buffer with a graph.
std::optional<OnnxGraph> decode_onnx(std::string_view bytes);

std::string encode_onnx(const OnnxGraph& graph);

}  // namespace orcvio
