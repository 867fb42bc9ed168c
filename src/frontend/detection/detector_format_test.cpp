#include "frontend/detection/detector_format.h"

#include <gmock/gmock.h>

#include <fstream>

#include "core/testing.h"
#include "frontend/detection/dnn/test_models.h"
#include "frontend/detection/test_images.h"
#include "orcvio/detector.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

using testing::add_constant;
using testing::add_node;
using testing::floats;

/// A detector of 128 x 128 in which the cells of stride 32 call what is pure red their last class.
struct RedDetector {
  int classes = 3;
  int red_channel = 0;
  float gain = 20;  ///< On red less blue.
  bool objectness = false;
  int anchors = 1;
  bool fixed = true;

  [[nodiscard]] int channels() const { return (objectness ? 5 : 4) + classes; }

  /// 1 x channels x cells, with the box as YOLOX has it: an offset of half a cell, and a log size of 0.
  [[nodiscard]] dnn::OnnxGraph cells() const {
    dnn::OnnxGraph graph{.nodes = {}, .inputs = {{"images", {1, 3, 128, 128}}}};
    std::vector<std::string> levels;
    for (const std::int64_t stride : {32, 16, 8}) {
      std::vector<float> weights(std::size_t{3} * channels()), bias(channels(), -30);
      bias[0] = bias[1] = 0;
      if (objectness) bias[4] = 30;
      if (stride == 32) bias.back() = -14;
      weights.end()[red_channel - 3] = gain;
      weights.end()[-1 - red_channel] = -gain;
      const std::string mean = add_node(graph, "AveragePool", {"images"},
                                        {{"kernel_shape", {{stride, stride}}}, {"strides", {{stride, stride}}}});
      const std::string logits = add_node(graph, "Conv",
                                          {mean, add_constant(graph, floats({channels(), 3, 1, 1}, weights)),
                                           add_constant(graph, floats({channels()}, bias))});
      const dnn::Shape flat = {1, channels(), fixed ? 128 * 128 / stride / stride : -1};
      levels.insert(
          levels.begin(), anchors,
          add_node(graph, "Reshape",
                   {add_node(graph, "Sigmoid", {logits}), add_constant(graph, dnn::Tensor::of_integers(flat))}));
    }
    add_node(graph, "Concat", levels, {{"axis", {{2}}}});
    return graph;
  }

  /// The same with each cell's own box, in pixels over `unit`.
  [[nodiscard]] dnn::OnnxGraph boxes(float unit = 1) const {
    dnn::OnnxGraph graph = cells();
    const std::int64_t count = std::int64_t{336} * anchors;
    std::vector<float> grid(channels() * count);
    for (std::int64_t cell = 0, at = count - 16; cell < 16; ++cell, ++at) {
      const std::int64_t row = cell / 4;
      grid[at] = static_cast<float>(cell % 4 * 32 + 16) / unit - 0.5F;
      grid[count + at] = static_cast<float>(row * 32 + 16) / unit - 0.5F;
      grid[2 * count + at] = grid[3 * count + at] = 32 / unit;
    }
    add_node(graph, "Add", {graph.outputs[0], add_constant(graph, floats({1, channels(), count}, grid))});
    return graph;
  }
};

dnn::OnnxGraph as_rows(dnn::OnnxGraph graph) {
  add_node(graph, "Transpose", {graph.outputs[0]}, {{"perm", {{0, 2, 1}}}});
  return graph;
}

/// With a node that marks a family, and that the output does not need.
dnn::OnnxGraph marked(dnn::OnnxGraph graph, const std::string& operation) {
  graph.nodes.push_back({operation, {"images"}, {"unused"}});
  return graph;
}

dnn::OnnxGraph with_metadata(dnn::OnnxGraph graph, const std::map<std::string, std::string>& metadata) {
  graph.metadata = metadata;
  return graph;
}

class DetectorFamilies : public ::testing::Test {
 protected:
  Detector load(const dnn::OnnxGraph& graph, const std::vector<std::string>& labels = {}) {
    std::ofstream(folder_ / "model.onnx") << testing::encode_onnx(graph);
    return {folder_ / "model.onnx", labels};
  }

  /// In a grey frame of 256 x 128, with a red square at (64, 64) and a blue one to its right.
  void expect_red_square(const dnn::OnnxGraph& graph, const std::string& label, int width = 64, int height = 64) {
    const Image frame = testing::paint(256, 128, 3, [&](int x, int y, int channel) {
      const bool inside = y >= 64 && y < 64 + height && x >= 64 && (x - 64) % 128 < width;
      return inside ? (channel == (x < 192 ? 2 : 0) ? 255 : 0) : 114;
    });
    const std::vector<Detection> found = load(graph).detect(frame);
    ASSERT_EQ(found.size(), 1U);
    EXPECT_EQ(found[0].label, label);
    EXPECT_NEAR(found[0].score, 0.998, 0.002);
    const Box& box = found[0].box;
    EXPECT_THAT((std::vector{box.left, box.top, box.right, box.bottom}),
                ::testing::Pointwise(::testing::DoubleNear(0.01),
                                     std::vector{63.5, 63.5, 63.5 + width, std::min(63.5 + height, 127.0)}));
  }

  void expect_refusal(const dnn::OnnxGraph& graph, const std::string& cause) {
    EXPECT_THAT([&] { load(graph); }, ::testing::ThrowsMessage<InputError>(::testing::AllOf(
                                          ::testing::HasSubstr(cause), ::testing::HasSubstr("YOLOv5, v8 or 11"))));
  }

  testing::ScratchFolder folder_;
  const RedDetector yolox_{.red_channel = 2, .gain = 20.0F / 255, .objectness = true};
  const std::string names_ = R"({0: 'cup', 1: 'a "b"', 2: "kid's toy"})";
};

TEST_F(DetectorFamilies, YoloxTakesBgrBytesAtTheTopLeft) {
  expect_red_square(as_rows(yolox_.cells()), "2");
  expect_red_square(marked(as_rows(yolox_.boxes()), "Exp"), "2");
  RedDetector coco = yolox_;
  coco.classes = 80;
  coco.fixed = false;
  expect_red_square(as_rows(coco.cells()), "toothbrush", 32, 32);
}

TEST_F(DetectorFamilies, TheFirstYoloxTakesNormalisedRgb) {
  expect_red_square(as_rows(RedDetector{.gain = 5, .objectness = true}.cells()), "2");
}

TEST_F(DetectorFamilies, UltralyticsTakesRgbSharesInTheMiddle) {
  expect_red_square(with_metadata(RedDetector().boxes(), {{"names", names_}}), "kid's toy");
  expect_red_square(RedDetector{.classes = 1}.boxes(), "0");
  const dnn::OnnxGraph yolov5 = as_rows(RedDetector{.objectness = true, .anchors = 3}.boxes());
  expect_red_square(with_metadata(yolov5, {{"names", "['a', 'b', 'c']"}}), "c");
}

TEST_F(DetectorFamilies, RtDetrTakesAStretchedFrame) {
  expect_red_square(marked(as_rows(RedDetector().boxes(128)), "GridSample"), "2", 64, 32);
}

TEST_F(DetectorFamilies, AFinalListHasCornersAndClassNumbers) {
  dnn::OnnxGraph graph{.nodes = {}, .inputs = {{"images", {1, 3, 128, 128}}}, .metadata = {{"names", names_}}};
  add_node(graph, "Identity", {add_constant(graph, floats({1, 2, 6}, {32, 64, 64, 96, 0.998F, 1, 0, 0, 9, 90, 1, 3}))});
  expect_red_square(marked(graph, "TopK"), "a \"b\"");
}

TEST_F(DetectorFamilies, GivenLabelsReplaceTheModels) {
  const dnn::OnnxGraph graph = with_metadata(RedDetector().boxes(), {{"names", names_}});
  EXPECT_THAT(load(graph, {"x", "y", "z"}).labels(), ::testing::ElementsAre("x", "y", "z"));
  EXPECT_THAT([&] { load(graph, {"x"}); }, ::testing::ThrowsMessage<InputError>(::testing::HasSubstr("3 classes")));
  EXPECT_THAT(load(with_metadata(graph, {{"names", R"({0: 'it\'s'})"}, {"task", "segment"}})).labels(),
              ::testing::ElementsAre("it's"));
}

TEST_F(DetectorFamilies, ARefusalSaysWhyAndWhatCanRun) {
  dnn::OnnxGraph graph = RedDetector().boxes();
  expect_refusal(with_metadata(graph, {{"task", "obb"}}), "'obb'");
  expect_refusal(with_metadata(graph, {{"names", "{0: 'cup'}"}}), "names 1 classes, but scores 3");
  expect_refusal(as_rows(RedDetector{.objectness = true}.boxes(0.01F)), "1 x 336 x 8");
  add_node(graph, "Sub", {graph.outputs[0], add_constant(graph, floats({}, {3}))});
  expect_refusal(graph, "not between 0 and 1");
  add_node(graph, "Unheard", {graph.outputs[0]});
  expect_refusal(graph, "Unheard");
  graph.inputs[0].shape[0] = 8;
  expect_refusal(graph, "not 1 x 3");
}

}  // namespace
}  // namespace orcvio
