#include "frontend/detection/dnn/network.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "core/testing.h"
#include "frontend/detection/dnn/test_models.h"

namespace orcvio::dnn {
namespace {

using testing::add_constant;
using testing::add_node;
using testing::encode_onnx;
using ::testing::FloatNear;
using testing::floats;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using ::testing::ThrowsMessage;
using Attributes = std::map<std::string, OnnxAttribute>;

Tensor whole(const Shape& values) { return Tensor::of_integers(values); }

/// 0, 1, 2 and so on.
Tensor counting(const Shape& shape) {
  std::vector<float> values(element_count(shape));
  std::iota(values.begin(), values.end(), 0.0F);
  return floats(shape, values);
}

Tensor evaluate(const std::string& operation, const std::vector<Tensor>& inputs, const Attributes& attributes = {}) {
  OnnxGraph graph;
  std::vector<std::string> names;
  names.reserve(inputs.size());
  for (const Tensor& input : inputs) names.push_back(input.data ? add_constant(graph, input) : "");
  add_node(graph, operation, names, attributes);
  return make_interpreter(graph)->run({}, graph.outputs[0]);
}

void expect_tensor(const Tensor& tensor, const Shape& shape, const std::vector<float>& values) {
  EXPECT_EQ(tensor.shape, shape);
  EXPECT_THAT(tensor.values(), Pointwise(FloatNear(1e-5), values));
}

TEST(Operators, RearrangeAsTheSpecificationSays) {
  const Tensor six = counting({2, 3});
  const Tensor turned = evaluate("Transpose", {six});
  expect_tensor(turned, {3, 2}, {0, 3, 1, 4, 2, 5});
  expect_tensor(evaluate("Reshape", {turned, whole({-1, 3})}), {2, 3}, {0, 3, 1, 4, 2, 5});
  expect_tensor(evaluate("Reshape", {turned, whole({0, 1, 2})}), {3, 1, 2}, {0, 3, 1, 4, 2, 5});
  expect_tensor(evaluate("Slice", {six, whole({0}), whole({INT64_MAX}), whole({-1}), whole({2})}), {2, 2},
                {0, 2, 3, 5});
  expect_tensor(evaluate("Slice", {six, whole({-1}), whole({-9}), whole({0}), whole({-1})}), {2, 3},
                {3, 4, 5, 0, 1, 2});
  expect_tensor(evaluate("Gather", {six, whole({-1, 0})}, {{"axis", {{1}}}}), {2, 2}, {2, 0, 5, 3});
  expect_tensor(evaluate("Gather", {evaluate("Shape", {six}), whole({1}).reshaped({})}), {}, {3});
  expect_tensor(evaluate("Concat", {turned, counting({3, 1})}, {{"axis", {{-1}}}}), {3, 3},
                {0, 3, 0, 1, 4, 1, 2, 5, 2});
  expect_tensor(evaluate("Unsqueeze", {counting({2}), whole({-1, 0})}), {1, 2, 1}, {0, 1});
  expect_tensor(evaluate("Squeeze", {counting({1, 2, 1})}, {{"axes", {{2}}}}), {1, 2}, {0, 1});
  expect_tensor(evaluate("Expand", {counting({2, 1}), whole({1, 2})}), {2, 2}, {0, 0, 1, 1});
  expect_tensor(evaluate("ConstantOfShape", {whole({2})}, {{"value", {.tensor = floats({1}, {8})}}}), {2}, {8, 8});
  expect_tensor(evaluate("Range", {whole({1}), whole({6}), whole({2})}), {3}, {1, 3, 5});
  expect_tensor(evaluate("Pad", {counting({1, 2}), whole({0, 1, 1, 0})}), {2, 3}, {0, 0, 1, 0, 0, 0});
  expect_tensor(evaluate("Resize", {counting({1, 2, 1, 2}), {}, floats({4}, {1, 1, 1, 2})}), {1, 2, 1, 4},
                {0, 0, 1, 1, 2, 2, 3, 3});
  const OnnxGraph halves{{{"Split", {"x"}, {"a", "b"}, {{"axis", {{1}}}}}}};
  expect_tensor(make_interpreter(halves)->run({{"x", six}}, "b"), {2, 1}, {2, 5});
}

TEST(Operators, ComputeAsTheSpecificationSays) {
  const Tensor four = counting({2, 2});
  expect_tensor(evaluate("Sub", {floats({2, 1}, {5, 7}), four.transposed({1, 0})}), {2, 2}, {5, 3, 6, 4});
  expect_tensor(evaluate("Div", {whole({7}), whole({2})}), {1}, {3});
  expect_tensor(evaluate("Div", {evaluate("Cast", {whole({7})}, {{"to", {{kFloat32}}}}), floats({}, {2})}), {1}, {3.5});
  expect_tensor(evaluate("Pow", {four, floats({2}, {2, 3})}), {2, 2}, {0, 1, 4, 27});
  expect_tensor(evaluate("Where", {evaluate("Equal", {four, floats({}, {2})}), floats({}, {9}), four}), {2, 2},
                {0, 1, 9, 3});
  expect_tensor(evaluate("LeakyRelu", {floats({2}, {-2, 2})}, {{"alpha", {.number = 0.1F}}}), {2}, {-0.2F, 2});
  expect_tensor(evaluate("Softmax", {floats({2, 2}, {0, 900, std::log(3.0F), 900})}, {{"axis", {{0}}}}), {2, 2},
                {0.25, 0.5, 0.75, 0.5});
  expect_tensor(evaluate("MatMul", {counting({2, 1, 2}), counting({2, 3})}), {2, 1, 3}, {3, 4, 5, 9, 14, 19});
  const Tensor image = floats({1, 1, 2, 4}, {-1, -5, -3, -4, -8, -6, -7, -2});
  expect_tensor(
      evaluate("MaxPool", {image}, {{"kernel_shape", {{3, 3}}}, {"pads", {{1, 1, 1, 1}}}, {"strides", {{2, 1}}}}),
      {1, 1, 1, 4}, {-1, -1, -2, -2});
  expect_tensor(evaluate("AveragePool", {image}, {{"kernel_shape", {{2, 2}}}, {"strides", {{2, 2}}}}), {1, 1, 1, 2},
                {-5, -4});
}

TEST(Operators, RefuseWhatDoesNotFit) {
  const Tensor six = counting({2, 3});
  EXPECT_THAT([&] { evaluate("Add", {six, counting({2})}); }, ThrowsMessage<NetworkError>(HasSubstr("operator Add")));
  EXPECT_THROW(evaluate("Add", {six}), NetworkError);
  EXPECT_THROW(evaluate("Gather", {six, whole({2})}), NetworkError);
  EXPECT_THROW(evaluate("Reshape", {six, whole({4, -1})}), NetworkError);
  EXPECT_THROW(evaluate("Expand", {six, whole({1 << 20, 1 << 20, 1, 1})}), NetworkError);
  EXPECT_THROW(evaluate("Conv", {counting({1, 2, 3, 3}), counting({1, 3, 1, 1})}), NetworkError);
  EXPECT_THROW(evaluate("Resize", {counting({1, 1, 2, 2}), {}, floats({4}, {1, 1, 1.5, 1.5})}), Unsupported);
  const OnnxGraph circle{{{"Relu", {"b"}, {"a"}}, {"Relu", {"a"}, {"b"}}}};
  EXPECT_THAT([&] { make_interpreter(circle)->run({}, "a"); }, ThrowsMessage<NetworkError>(HasSubstr("circular")));
}

TEST(Interpreter, FusesOnlyTrueSiluAndFollowsWeightsThatChange) {
  // The nodes are out of order, and the gate is on another value than the one that it multiplies.
  const OnnxGraph graph{{{"Mul", {"c", "gate"}, {"out"}}, {"Conv", {"x", "w"}, {"c"}}, {"Sigmoid", {"x"}, {"gate"}}}};
  const std::unique_ptr<Network> network = make_interpreter(graph);
  const float x = std::log(3.0F);
  for (const float weight : {2.0F, 4.0F}) {
    expect_tensor(network->run({{"x", floats({1, 1, 1, 1}, {x})}, {"w", floats({1, 1, 1, 1}, {weight})}}, "out"),
                  {1, 1, 1, 1}, {weight * x * 0.75F});
  }
}

TEST(Interpreter, AgreesWithOpenCvOnYolox) {
  const std::filesystem::path model = testing::data_path("models/yolox_nano.onnx");
  if (!std::filesystem::exists(model)) GTEST_SKIP() << "needs " << model;
  const std::string bytes = read_model_file(model);
  std::mt19937 random(1);
  const Tensor noise = testing::random_tensor({1, 3, 416, 416}, random);
  const NamedTensors inputs = {
      {"images", evaluate("Mul", {evaluate("Add", {noise, floats({}, {1})}), floats({}, {127})})}};
  const std::vector<float> ours = make_interpreter(parse_model(bytes, model))->run(inputs, "output").values();
  const std::vector<float> theirs = make_opencv_network(bytes)->run(inputs, "output").values();
  ASSERT_EQ(ours.size(), theirs.size());
  for (std::size_t i = 0; i < ours.size(); ++i) ASSERT_NEAR(ours[i], theirs[i], 1e-3);
}

TEST(Networks, AnotherRuntimeTakesOverWhatIsNotBuiltIn) {
  OnnxGraph graph{.nodes = {}, .inputs = {{"x", {1, 1, 1, 2}}}};
  add_node(graph, "Tanh", {"x"});
  Tensor result;
  const auto trial = [&](Network& network) { result = network.run({{"x", counting({1, 1, 1, 2})}}, graph.outputs[0]); };
  open_network(encode_onnx(graph), graph, true, trial);
  expect_tensor(result, {1, 1, 1, 2}, {0, std::tanh(1.0F)});
  graph.nodes[0].operation = "Unheard";
  EXPECT_THAT(
      [&] { open_network(encode_onnx(graph), graph, true, trial); },
      ThrowsMessage<NetworkError>(::testing::AllOf(HasSubstr("Unheard is not built in"), HasSubstr("ONNX Runtime"))));
}

TEST(OnnxGraph, IsReadWholeAndNeverFromACutCopy) {
  using testing::wire;
  const std::string long_name(300, 'x');
  OnnxGraph graph{.nodes = {}, .inputs = {{long_name, {1, 0}}}, .metadata = {{"names", "{}"}}, .opset = 17};
  add_node(graph, "Softmax", {long_name}, {{"axis", {{-1}}}});
  // 1 and -2 in half precision, under a packed shape.
  const std::string halves = wire(kTensorShape, std::string("\x01\x02")) + wire(kTensorType, kFloat16) +
                             wire(kTensorName, "h") + wire(kTensorBytes, std::string("\x00\x3c\x00\xc0", 4));
  const std::string bytes = encode_onnx(graph, wire(kGraphWeights, halves));
  const OnnxGraph read = parse_model(bytes, "a");
  EXPECT_EQ(read.nodes.at(0).inputs, std::vector{long_name});
  EXPECT_EQ(read.nodes.at(0).integer("axis", 0), -1);
  EXPECT_EQ(read.inputs.at(0).shape, (Shape{1, 0}));
  EXPECT_EQ(read.metadata, graph.metadata);
  EXPECT_EQ(read.opset, 17);
  expect_tensor(read.constants.at("h"), {1, 2}, {1, -2});
  for (std::size_t size = 0; size < bytes.size(); ++size) EXPECT_FALSE(decode_onnx(bytes.substr(0, size)));
}

}  // namespace
}  // namespace orcvio::dnn
