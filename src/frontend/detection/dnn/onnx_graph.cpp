#include "frontend/detection/dnn/onnx_graph.h"

#include <Eigen/Core>
#include <algorithm>
#include <cstring>
#include <limits>

#include "frontend/detection/dnn/onnx_fields.h"
#include "frontend/detection/dnn/protobuf.h"

namespace orcvio::dnn {
namespace {

/// The message's field of that number, or an empty one.
WireField field_of(std::string_view message, std::uint64_t number) {
  const std::vector<WireField> fields = wire_fields(message);
  const auto found = std::ranges::find(fields, number, &WireField::number);
  return found != fields.end() ? *found : WireField();
}

template <typename Number>
std::vector<float> unpack(std::string_view bytes) {
  std::vector<float> values(bytes.size() / sizeof(Number));
  for (std::size_t i = 0; i < values.size(); ++i) {
    Number number;
    std::memcpy(static_cast<void*>(&number), bytes.data() + i * sizeof(Number), sizeof(Number));
    values[i] = static_cast<float>(number);
  }
  return values;
}

/// Nothing for a type that only quantised models have.
std::optional<std::vector<float>> tensor_values(std::int64_t type, std::string_view bytes, const Shape& listed) {
  if (type == kFloat32) return unpack<float>(bytes);
  if (type == kFloat64) return unpack<double>(bytes);
  if (type == kFloat16) {
    const std::vector<std::uint16_t> bits(listed.begin(), listed.end());
    return unpack<Eigen::half>(
        bits.empty() ? bytes : std::string_view(reinterpret_cast<const char*>(bits.data()), 2 * bits.size()));
  }
  if (type != kInt32 && type != kInt64 && type != kBoolean) return std::nullopt;
  if (!listed.empty()) return std::vector<float>(listed.begin(), listed.end());
  if (type == kBoolean) return unpack<std::uint8_t>(bytes);
  return type == kInt32 ? unpack<std::int32_t>(bytes) : unpack<std::int64_t>(bytes);
}

/// One without data if it cannot be read.
Tensor decode_tensor(std::string_view message, OnnxGraph& graph) {
  Shape shape;
  Shape listed;
  std::string bytes;
  std::int64_t type = 0;
  for (const WireField& field : wire_fields(message)) {
    if (field.number == kTensorShape) field.append_to(shape);
    if (field.number == kTensorType) type = field.integer;
    if (field.number == kTensorInt32s || field.number == kTensorInt64s) field.append_to(listed);
    if (field.number == kTensorBytes || field.number == kTensorFloats || field.number == kTensorDoubles)
      bytes += field.content;
    if (field.number == kTensorExternal) graph.lacks_weights = true;
  }
  const std::optional<std::vector<float>> values = tensor_values(type, bytes, listed);
  const std::int64_t stored = values ? std::ssize(*values) : std::ssize(bytes) + std::ssize(listed);
  if (stored < element_count(shape)) graph.lacks_weights = true;
  if (!values || graph.lacks_weights) return {};
  Tensor tensor = Tensor::of(shape, *values);
  tensor.integral = type == kInt32 || type == kInt64 || type == kBoolean;
  return tensor;
}

OnnxAttribute decode_attribute(std::string_view message, OnnxGraph& graph) {
  OnnxAttribute attribute;
  for (const WireField& field : wire_fields(message)) {
    if (field.number == kAttributeInteger || field.number == kAttributeIntegers) field.append_to(attribute.integers);
    if (field.number == kAttributeFloat && field.content.size() == 4)
      attribute.number = unpack<float>(field.content)[0];
    if (field.number == kAttributeText) attribute.text = field.content;
    if (field.number == kAttributeTensor) attribute.tensor = decode_tensor(field.content, graph);
  }
  // So that sums and products of them cannot overflow.
  constexpr std::int64_t kFar = std::int64_t{1} << 30;
  for (std::int64_t& integer : attribute.integers) integer = std::clamp(integer, -kFar, kFar);
  return attribute;
}

void decode_node(std::string_view message, OnnxGraph& graph) {
  OnnxNode node;
  for (const WireField& field : wire_fields(message)) {
    if (field.number == kNodeInput) node.inputs.emplace_back(field.content);
    if (field.number == kNodeOutput) node.outputs.emplace_back(field.content);
    if (field.number == kNodeOperation) node.operation = field.content;
    if (field.number == kNodeAttribute) {
      const std::string name(field_of(field.content, kAttributeName).content);
      node.attributes[name] = decode_attribute(field.content, graph);
    }
  }
  if (node.outputs.empty()) throw BrokenMessage{};
  if (node.operation == "Constant" && node.attributes["value"].tensor.data) {
    graph.constants[node.outputs[0]] = node.attributes["value"].tensor;
  } else {
    graph.nodes.push_back(std::move(node));
  }
}

OnnxInput decode_input(std::string_view message) {
  OnnxInput input{std::string(field_of(message, kValueName).content), {}};
  const std::string_view type = field_of(field_of(message, kValueType).content, kTypeTensor).content;
  for (const WireField& side : wire_fields(field_of(type, kTypeShape).content)) {
    input.shape.push_back(std::max<std::int64_t>(0, field_of(side.content, kSideValue).integer));
  }
  return input;
}

void decode_graph(std::string_view message, OnnxGraph& graph) {
  for (const WireField& field : wire_fields(message)) {
    if (field.number == kGraphNode) decode_node(field.content, graph);
    if (field.number == kGraphInput) graph.inputs.push_back(decode_input(field.content));
    if (field.number == kGraphOutput) graph.outputs.emplace_back(field_of(field.content, kValueName).content);
    if (field.number != kGraphWeights) continue;
    const Tensor tensor = decode_tensor(field.content, graph);
    if (tensor.data) graph.constants[std::string(field_of(field.content, kTensorName).content)] = tensor;
  }
  // Old exporters list the weights as inputs too.
  std::erase_if(graph.inputs, [&](const OnnxInput& input) { return graph.constants.contains(input.name); });
}

}  // namespace

Shape OnnxNode::integers(const std::string& name, const Shape& otherwise) const {
  const auto found = attributes.find(name);
  return found != attributes.end() && !found->second.integers.empty() ? found->second.integers : otherwise;
}

std::int64_t OnnxNode::integer(const std::string& name, std::int64_t otherwise) const {
  return integers(name, {otherwise}).front();
}

std::string OnnxNode::text(const std::string& name, const std::string& otherwise) const {
  const auto found = attributes.find(name);
  return found != attributes.end() ? found->second.text : otherwise;
}

bool OnnxGraph::uses(std::string_view operation) const {
  return std::ranges::any_of(nodes, [&](const OnnxNode& node) { return node.operation == operation; });
}

std::optional<OnnxGraph> decode_onnx(std::string_view bytes) {
  OnnxGraph graph;
  try {
    for (const WireField& field : wire_fields(bytes)) {
      if (field.number == kModelGraph) decode_graph(field.content, graph);
      if (field.number == kModelOpset && field_of(field.content, kOpsetDomain).content.empty())
        graph.opset = field_of(field.content, kOpsetVersion).integer;
      if (field.number == kModelMetadata) {
        graph.metadata[std::string(field_of(field.content, kEntryKey).content)] =
            field_of(field.content, kEntryValue).content;
      }
    }
  } catch (const BrokenMessage&) {
    return std::nullopt;
  } catch (const NetworkError&) {
    return std::nullopt;
  }
  if (graph.nodes.empty()) return std::nullopt;
  return graph;
}

}  // namespace orcvio::dnn
