#pragma once

#include <filesystem>
#include <functional>

#include "frontend/detection/dnn/onnx_graph.h"

namespace orcvio::dnn {

using NamedTensors = std::map<std::string, Tensor>;

/// An ONNX model in one of the runtimes below. It serves one thread at a time.
class Network {
 public:
  virtual ~Network() = default;
  /// Throws NetworkError.
  virtual Tensor run(const NamedTensors& inputs, const std::string& output) = 0;
};

/// The built-in runtime. It knows the operators of the YOLO family and of the keypoint network.
std::unique_ptr<Network> make_interpreter(OnnxGraph graph);
/// Nothing in a build without ONNX Runtime, or if `needs_accelerator` and it can use none.
std::unique_ptr<Network> make_onnx_runtime_network(std::string_view bytes, bool needs_accelerator);
std::unique_ptr<Network> make_opencv_network(std::string_view bytes);

/// The bytes of a model file. Throws InputError if it cannot be read.
std::string read_model_file(const std::filesystem::path& file);

/// Throws InputError, naming `source`, if the bytes are no ONNX model with all its weights.
OnnxGraph parse_model(std::string_view bytes, const std::filesystem::path& source);

/// The model in the first runtime that passes `trial`: ONNX Runtime on an accelerator if that `may_accelerate`, the
/// built-in one, ONNX Runtime on the CPU, OpenCV. Throws NetworkError if none does.
std::unique_ptr<Network> open_network(std::string_view bytes, const OnnxGraph& graph, bool may_accelerate,
                                      const std::function<void(Network&)>& trial);

}  // namespace orcvio::dnn
