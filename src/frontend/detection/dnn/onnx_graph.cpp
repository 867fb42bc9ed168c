#include "frontend/detection/dnn/onnx_graph.h"

#include <algorithm>
#include <limits>

namespace orcvio {
namespace {

// Field numbers of onnx.proto, and wire types of protocol buffers.
constexpr std::uint64_t kModelGraph = 7;
constexpr std::uint64_t kGraphNode = 1, kGraphWeights = 5;
constexpr std::uint64_t kTensorShape = 1, kTensorType = 2, kTensorBytes = 9, kTensorExternal = 13;
constexpr std::uint64_t kTypeFloat = 1;
constexpr std::uint64_t kNodeInput = 1, kNodeOutput = 2, kNodeOperation = 4, kNodeAttribute = 5;
constexpr std::uint64_t kAttributeName = 1, kAttributeInteger = 3, kAttributeIntegers = 8;
constexpr std::uint64_t kWireVarint = 0, kWire64 = 1, kWireBytes = 2, kWire32 = 5;

struct BrokenMessage {};

struct WireField {
  std::uint64_t number = 0;
  std::uint64_t integer = 0;
  std::string_view content;
  std::string_view encoded;
};

std::string_view take_bytes(std::string_view& bytes, std::uint64_t count) {
  if (count > bytes.size()) throw BrokenMessage{};
  const std::string_view taken = bytes.substr(0, count);
  bytes.remove_prefix(count);
  return taken;
}

std::uint64_t take_varint(std::string_view& bytes) {
  std::uint64_t value = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const auto byte = static_cast<std::uint8_t>(take_bytes(bytes, 1).front());
    value |= std::uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) return value;
  }
  throw BrokenMessage{};
}

std::vector<WireField> wire_fields(std::string_view bytes) {
  std::vector<WireField> fields;
  while (!bytes.empty()) {
    const std::string_view start = bytes;
    const std::uint64_t key = take_varint(bytes);
    const std::uint64_t type = key & 7;
    WireField& field = fields.emplace_back();
    field.number = key >> 3;
    if (type == kWireVarint) {
      field.integer = take_varint(bytes);
    } else if (type == kWireBytes) {
      field.content = take_bytes(bytes, take_varint(bytes));
    } else if (type == kWire32 || type == kWire64) {
      field.content = take_bytes(bytes, type == kWire32 ? 4 : 8);
    } else {
      throw BrokenMessage{};
    }
    field.encoded = start.substr(0, start.size() - bytes.size());
  }
  return fields;
}

void append_field(std::string& bytes, std::uint64_t number, std::string_view content) {
  for (std::uint64_t value : {number << 3 | kWireBytes, std::uint64_t{content.size()}}) {
    for (; value >= 0x80; value >>= 7) bytes += static_cast<char>(value | 0x80);
    bytes += static_cast<char>(value);
  }
  bytes += content;
}

void read_integers(std::string_view attribute, OnnxNode& node) {
  const std::vector<WireField> fields = wire_fields(attribute);
  const auto name = std::ranges::find(fields, kAttributeName, &WireField::number);
  if (name == fields.end()) return;
  for (const WireField& field : fields) {
    if (field.number == kAttributeInteger || field.number == kAttributeIntegers) {
      node.integers[std::string(name->content)].push_back(field.integer);
    }
  }
}

OnnxNode decode_node(std::string_view bytes) {
  OnnxNode node;
  for (const WireField& field : wire_fields(bytes)) {
    if (field.number == kNodeInput) {
      node.inputs.emplace_back(field.content);
    } else if (field.number == kNodeOutput) {
      node.outputs.emplace_back(field.content);
    } else if (field.number == kNodeOperation) {
      node.operation = field.content;
    } else {
      node.rest += field.encoded;
      if (field.number == kNodeAttribute) read_integers(field.content, node);
    }
  }
  if (node.outputs.empty()) throw BrokenMessage{};
  return node;
}

bool tensor_lacks_data(std::string_view tensor) {
  double needed = 1;
  double stored = std::numeric_limits<double>::infinity();
  for (const WireField& field : wire_fields(tensor)) {
    if (field.number == kTensorExternal) return true;
    if (field.number == kTensorShape) needed *= static_cast<double>(field.integer);
    if (field.number == kTensorType && field.integer == kTypeFloat) needed *= sizeof(float);
    if (field.number == kTensorBytes) stored = static_cast<double>(field.content.size());
  }
  return stored < needed;
}

void decode_graph(std::string_view bytes, OnnxGraph& graph) {
  for (const WireField& field : wire_fields(bytes)) {
    if (field.number == kGraphNode) {
      graph.nodes.push_back(decode_node(field.content));
    } else {
      graph.rest_of_graph += field.encoded;
      if (field.number == kGraphWeights && tensor_lacks_data(field.content)) graph.lacks_weights = true;
    }
  }
}

}  // namespace

std::optional<OnnxGraph> decode_onnx(std::string_view bytes) {
  OnnxGraph graph;
  try {
    for (const WireField& field : wire_fields(bytes)) {
      if (field.number == kModelGraph) {
        decode_graph(field.content, graph);
      } else {
        graph.rest_of_model += field.encoded;
      }
    }
  } catch (const BrokenMessage&) {
    return std::nullopt;
  }
  if (graph.nodes.empty()) return std::nullopt;
  return graph;
}

std::string encode_onnx(const OnnxGraph& graph) {
  std::string encoded_graph;
  for (const OnnxNode& node : graph.nodes) {
    std::string encoded;
    for (const std::string& input : node.inputs) append_field(encoded, kNodeInput, input);
    for (const std::string& output : node.outputs) append_field(encoded, kNodeOutput, output);
    append_field(encoded, kNodeOperation, node.operation);
    append_field(encoded_graph, kGraphNode, encoded + node.rest);
  }
  std::string model = graph.rest_of_model;
  append_field(model, kModelGraph, encoded_graph + graph.rest_of_graph);
  return model;
}

}  // namespace orcvio
