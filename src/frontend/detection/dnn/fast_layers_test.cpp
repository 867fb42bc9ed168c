#include "frontend/detection/dnn/fast_layers.h"

#include <gtest/gtest.h>

#include "core/testing.h"
#include "frontend/detection/dnn/opencv_support.h"

namespace orcvio {
namespace {

TEST(OnnxGraph, SurvivesEncodingAndRefusesEveryCutCopy) {
  const std::string long_name(300, 'x');
  const std::string bytes = encode_onnx({{{"Add", {"a", long_name}, {"sum"}}}, "", ""});
  const OnnxGraph graph = decode_onnx(bytes).value_or(OnnxGraph{});
  ASSERT_EQ(graph.nodes.size(), 1U);
  EXPECT_EQ(graph.nodes[0].operation, "Add");
  EXPECT_EQ(graph.nodes[0].inputs, (std::vector<std::string>{"a", long_name}));
  for (std::size_t size = 0; size < bytes.size(); ++size) EXPECT_FALSE(decode_onnx(bytes.substr(0, size)));
}

TEST(FastLayers, LeaveAGateOnAnotherValueAlone) {
  const OnnxGraph gate = {{{"Sigmoid", {"a"}, {"s"}}, {"Mul", {"b", "s"}, {"out"}}}, "", ""};
  EXPECT_EQ(encode_onnx(with_fast_layers(gate)), encode_onnx(gate));
}

TEST(FastLayers, ReplaceYoloxsSlowLayersAndKeepItsOutput) {
  const std::filesystem::path model = testing::data_path("models/yolox_nano.onnx");
  if (!std::filesystem::exists(model)) GTEST_SKIP() << "needs " << model;
  const std::string bytes = read_model_file(model);
  const OnnxGraph fast = with_fast_layers(decode_onnx(bytes).value_or(OnnxGraph{}));
  EXPECT_EQ(std::ranges::count(fast.nodes, "Mul", &OnnxNode::operation), 0);
  EXPECT_EQ(std::ranges::count(fast.nodes, "Slice", &OnnxNode::operation), 0);
  EXPECT_EQ(std::ranges::count(fast.nodes, "Conv", &OnnxNode::operation), 30 + 9);  // Depthwise ones, and the heads.

  cv::Mat input({1, 3, 96, 160}, CV_32F);
  cv::RNG().fill(input, cv::RNG::UNIFORM, 0, 255);
  const auto run = [&](const std::string& encoded) {
    cv::dnn::Net net = parse_network(encoded, model);
    net.setInput(input);
    return net.forward().clone();
  };
  EXPECT_LT(cv::norm(run(encode_onnx(fast)), run(bytes), cv::NORM_INF), 1e-3);
}

}  // namespace
}  // namespace orcvio
