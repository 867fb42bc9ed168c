#pragma once

// Writes ONNX files for tests.

#include <random>

#include "frontend/detection/dnn/network.h"
#include "frontend/detection/dnn/onnx_fields.h"

namespace orcvio::testing {

inline std::string varint(std::uint64_t value) {
  std::string bytes;
  for (; value >= 0x80; value >>= 7) bytes += static_cast<char>(value | 0x80);
  return bytes + static_cast<char>(value);
}
inline std::string wire(int number, std::int64_t value) { return varint(number << 3) + varint(value); }
inline std::string wire(int number, const std::string& content) {
  return varint(number << 3 | 2) + varint(content.size()) + content;
}

template <typename Number>
std::string raw_bytes(const std::vector<Number>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
}

inline std::string encode_tensor(const std::string& name, const dnn::Tensor& tensor) {
  std::string bytes;
  for (const std::int64_t side : tensor.shape) bytes += wire(dnn::kTensorShape, side);
  return bytes + wire(dnn::kTensorType, tensor.integral ? dnn::kInt64 : dnn::kFloat32) + wire(dnn::kTensorName, name) +
         wire(dnn::kTensorBytes, tensor.integral ? raw_bytes(tensor.integers()) : raw_bytes(tensor.values()));
}

/// Attributes are strings, lists of integers, or single integers if they have only one.
inline std::string encode_node(const dnn::OnnxNode& node) {
  constexpr int kInteger = 2, kText = 3, kIntegers = 7;
  std::string bytes = wire(dnn::kNodeOperation, node.operation);
  for (const std::string& input : node.inputs) bytes += wire(dnn::kNodeInput, input);
  for (const std::string& output : node.outputs) bytes += wire(dnn::kNodeOutput, output);
  for (const auto& [name, attribute] : node.attributes) {
    const int type = !attribute.text.empty() ? kText : attribute.integers.size() == 1 ? kInteger : kIntegers;
    std::string fields = wire(dnn::kAttributeName, name) + wire(dnn::kAttributeType, type);
    if (type == kText) fields += wire(dnn::kAttributeText, attribute.text);
    for (const std::int64_t value : attribute.integers)
      fields += wire(type == kInteger ? dnn::kAttributeInteger : dnn::kAttributeIntegers, value);
    bytes += wire(dnn::kNodeAttribute, fields);
  }
  return bytes;
}

inline std::string encode_value(const dnn::OnnxInput& value) {
  std::string sides;
  for (const std::int64_t side : value.shape)
    sides += wire(dnn::kShapeSide, side > 0 ? wire(dnn::kSideValue, side) : "");
  const std::string type = wire(dnn::kTypeElement, dnn::kFloat32) + (sides.empty() ? "" : wire(dnn::kTypeShape, sides));
  return wire(dnn::kValueName, value.name) + wire(dnn::kValueType, wire(dnn::kTypeTensor, type));
}

/// `more` is appended to the graph's fields as it is.
inline std::string encode_onnx(const dnn::OnnxGraph& graph, const std::string& more = "") {
  std::string fields;
  for (const dnn::OnnxNode& node : graph.nodes) fields += wire(dnn::kGraphNode, encode_node(node));
  for (const auto& [name, tensor] : graph.constants) fields += wire(dnn::kGraphWeights, encode_tensor(name, tensor));
  for (const dnn::OnnxInput& input : graph.inputs) fields += wire(dnn::kGraphInput, encode_value(input));
  // OpenCV wants a shape for each output, and does not use it.
  const dnn::Shape shape = graph.inputs.empty() ? dnn::Shape() : graph.inputs[0].shape;
  for (const std::string& output : graph.outputs) fields += wire(dnn::kGraphOutput, encode_value({output, shape}));
  std::string model = wire(dnn::kModelVersion, 7) + wire(dnn::kModelOpset, wire(dnn::kOpsetVersion, graph.opset));
  for (const auto& [key, value] : graph.metadata)
    model += wire(dnn::kModelMetadata, wire(dnn::kEntryKey, key) + wire(dnn::kEntryValue, value));
  return model + wire(dnn::kModelGraph, fields + more);
}

inline dnn::Tensor floats(const dnn::Shape& shape, const std::vector<float>& values) {
  return dnn::Tensor::of(shape, values);
}

inline dnn::Tensor random_tensor(const dnn::Shape& shape, std::mt19937& random) {
  std::vector<float> values(dnn::element_count(shape));
  for (float& value : values) value = static_cast<float>(random() % 2001) / 1000 - 1;
  return floats(shape, values);
}

/// Appends a node, and returns the name of its output.
inline std::string add_node(dnn::OnnxGraph& graph, const std::string& operation, const std::vector<std::string>& inputs,
                            const std::map<std::string, dnn::OnnxAttribute>& attributes = {}) {
  graph.outputs = {operation + std::to_string(graph.nodes.size())};
  graph.nodes.push_back({operation, inputs, graph.outputs, attributes});
  return graph.outputs[0];
}

inline std::string add_constant(dnn::OnnxGraph& graph, const dnn::Tensor& tensor) {
  return graph.constants.emplace("constant" + std::to_string(graph.constants.size()), tensor).first->first;
}

}  // namespace orcvio::testing
