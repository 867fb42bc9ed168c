#include "frontend/detection/dnn/fast_layers.h"

#include <algorithm>
#include <mutex>
#include <opencv2/dnn.hpp>
#include <opencv2/dnn/all_layers.hpp>
#include <opencv2/dnn/shape_utils.hpp>

#include "frontend/detection/dnn/kernels.h"

namespace orcvio {
namespace {

using Shapes = std::vector<cv::dnn::MatShape>;

/// As an ActivationLayer, it is run by the convolution before it while the numbers are still in the cache.
class SiluLayer final : public cv::dnn::ActivationLayer {
 public:
  static constexpr const char* kOperation = "OrcvioSilu";

  bool getMemoryShapes(const Shapes& inputs, int /*required*/, Shapes& outputs, Shapes& /*internals*/) const override {
    outputs = inputs;
    return true;  // It works in place.
  }

  void forward(cv::InputArrayOfArrays inputs, cv::OutputArrayOfArrays outputs, cv::OutputArrayOfArrays) override {
    const cv::Mat input = inputs.getMat(0);
    silu(input.ptr<float>(), input.total(), outputs.getMat(0).ptr<float>());
  }

  using ActivationLayer::forwardSlice;
  void forwardSlice(const float* input, float* output, int count, std::size_t plane, int first,
                    int last) const override {
    for (int c = 0; c < last - first; ++c) silu(input + c * plane, count, output + c * plane);
  }
};

class ConvolutionSiluLayer final : public cv::dnn::Layer {
 public:
  static constexpr const char* kOperation = "OrcvioConvolutionSilu";

  bool getMemoryShapes(const Shapes& inputs, int /*required*/, Shapes& outputs, Shapes& /*internals*/) const override {
    CV_Assert(inputs.size() == 1 && inputs[0].size() == 4 && inputs[0][0] == 1 && blobs.size() == 2);
    const int planes = static_cast<int>(blobs[1].total());
    CV_Assert(blobs[0].dims == 4 && planes % kOutputsPerTile == 0);
    const int side = blobs[0].size[2];
    CV_Assert(cv::dnn::shape(blobs[0]) == cv::dnn::shape(planes, inputs[0][1], side, side));
    outputs = {{1, planes, inputs[0][2], inputs[0][3]}};
    return false;
  }

  void forward(cv::InputArrayOfArrays inputs, cv::OutputArrayOfArrays outputs, cv::OutputArrayOfArrays) override {
    const cv::Mat input = inputs.getMat(0);
    convolve_silu({blobs[0].ptr<float>(), blobs[1].ptr<float>(), input.total(1, 2), blobs[1].total(), blobs[0].size[2]},
                  input.ptr<float>(), input.size[2], input.size[3], outputs.getMat(0).ptr<float>());
  }
};

/// Of a batch of one matrix.
class TransposeLayer final : public cv::dnn::Layer {
 public:
  static constexpr const char* kOperation = "OrcvioTranspose";

  bool getMemoryShapes(const Shapes& inputs, int /*required*/, Shapes& outputs, Shapes& /*internals*/) const override {
    CV_Assert(inputs.size() == 1 && inputs[0].size() == 3 && inputs[0][0] == 1);
    outputs = {{1, inputs[0][2], inputs[0][1]}};
    return false;
  }

  void forward(cv::InputArrayOfArrays inputs, cv::OutputArrayOfArrays outputs, cv::OutputArrayOfArrays) override {
    const cv::Mat input = inputs.getMat(0);
    cv::Mat output(input.size[2], input.size[1], CV_32F, outputs.getMat(0).data);
    cv::transpose(cv::Mat(input.size[1], input.size[2], CV_32F, input.data), output);
  }
};

/// Deals the pixels of each 2 x 2 block out to four sets of channels, column by column.
class FocusLayer final : public cv::dnn::Layer {
 public:
  static constexpr const char* kOperation = "OrcvioFocus";

  bool getMemoryShapes(const Shapes& inputs, int /*required*/, Shapes& outputs, Shapes& /*internals*/) const override {
    CV_Assert(inputs.size() == 1 && inputs[0].size() == 4 && inputs[0][0] == 1);
    outputs = {{1, 4 * inputs[0][1], inputs[0][2] / 2, inputs[0][3] / 2}};
    return false;
  }

  void forward(cv::InputArrayOfArrays inputs, cv::OutputArrayOfArrays outputs, cv::OutputArrayOfArrays) override {
    const cv::Mat input = inputs.getMat(0);
    const int channels = input.size[1];
    const int rows = input.size[2] / 2;
    const int columns = input.size[3] / 2;
    auto* to = outputs.getMat(0).ptr<float>();
    for (int plane = 0; plane < 4 * channels; ++plane) {
      const int corner = plane / channels;
      for (int y = 0; y < rows; ++y) {
        const float* from = input.ptr<float>(0, plane % channels, 2 * y + corner % 2) + corner / 2;
        for (int x = 0; x < columns; ++x) *to++ = from[2 * x];
      }
    }
  }
};

template <typename Layer>
void register_layer() {
  cv::dnn::LayerFactory::registerLayer(Layer::kOperation, [](cv::dnn::LayerParams& parameters) {
    cv::Ptr<cv::dnn::Layer> layer = cv::makePtr<Layer>();
    layer->setParamsFrom(parameters);
    return layer;
  });
}

/// The node that computes a value, if it is this operation and has an input.
OnnxNode* producer(OnnxGraph& graph, const std::string& value, std::string_view operation) {
  const auto node = std::ranges::find_if(graph.nodes, [&](const OnnxNode& n) { return n.outputs.front() == value; });
  return node != graph.nodes.end() && node->operation == operation && !node->inputs.empty() ? &*node : nullptr;
}

bool has_integers(const OnnxNode& node, const std::string& name, const std::vector<std::uint64_t>& values) {
  const auto found = node.integers.find(name);
  return found != node.integers.end() && found->second == values;
}

bool is_plain_convolution(const OnnxNode& node, std::uint64_t side) {
  return has_integers(node, "kernel_shape", {side, side}) && has_integers(node, "group", {1}) &&
         has_integers(node, "strides", {1, 1}) && has_integers(node, "pads", std::vector(4, side / 2));
}

// A node that is absorbed by another loses its operation, and is erased at the end.

void fuse_silu(OnnxGraph& graph, OnnxNode& product) {
  if (product.operation != "Mul" || product.inputs.size() != 2) return;
  OnnxNode* sigmoid = producer(graph, product.inputs[1], "Sigmoid");
  if (sigmoid == nullptr || sigmoid->inputs[0] != product.inputs[0]) return;
  sigmoid->operation.clear();
  OnnxNode* convolution = producer(graph, product.inputs[0], "Conv");
  if (convolution != nullptr && (is_plain_convolution(*convolution, 1) || is_plain_convolution(*convolution, 3))) {
    convolution->operation.clear();
    product = {ConvolutionSiluLayer::kOperation, convolution->inputs, product.outputs};
  } else {
    product = {SiluLayer::kOperation, sigmoid->inputs, product.outputs};
  }
}

void fuse_focus(OnnxGraph& graph, OnnxNode& concatenation) {
  if (concatenation.operation != "Concat" || concatenation.inputs.size() != 4) return;
  std::vector<OnnxNode*> slices;
  for (const std::string& input : concatenation.inputs) {
    OnnxNode* columns = producer(graph, input, "Slice");
    OnnxNode* rows = columns != nullptr ? producer(graph, columns->inputs[0], "Slice") : nullptr;
    if (rows == nullptr) return;
    slices.insert(slices.end(), {columns, rows});
  }
  for (OnnxNode* slice : slices) slice->operation.clear();
  concatenation = {FocusLayer::kOperation, {slices.back()->inputs[0]}, concatenation.outputs};
}

}  // namespace

OnnxGraph with_fast_layers(OnnxGraph graph) {
  static std::once_flag registered;
  std::call_once(registered, [] {
    register_layer<SiluLayer>();
    register_layer<ConvolutionSiluLayer>();
    register_layer<TransposeLayer>();
    register_layer<FocusLayer>();
  });
  for (OnnxNode& node : graph.nodes) {
    fuse_silu(graph, node);
    fuse_focus(graph, node);
    if (node.operation == "Transpose" && has_integers(node, "perm", {0, 2, 1})) {
      node = {TransposeLayer::kOperation, node.inputs, node.outputs};
    }
  }
  std::erase_if(graph.nodes, [](const OnnxNode& node) { return node.operation.empty(); });
  return graph;
}

}  // namespace orcvio
