#include "frontend/detection/dnn/network.h"

#include <fstream>

#include "orcvio/error.h"

namespace orcvio::dnn {
namespace {

constexpr std::uintmax_t kMaxModelBytes = std::uintmax_t{1} << 30;

}  // namespace

std::string read_model_file(const std::filesystem::path& file) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (error) throw InputError(file, "cannot read the model: " + error.message());
  if (size == 0) throw InputError(file, "the file is empty; expected an ONNX model");
  if (size > kMaxModelBytes) throw InputError(file, "the file is over 1 GiB; expected a small ONNX model");
  std::string bytes(size, '\0');
  std::ifstream stream(file, std::ios::binary);
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size))) throw InputError(file, "cannot read the model");
  return bytes;
}

OnnxGraph parse_model(std::string_view bytes, const std::filesystem::path& source) {
  if (bytes.starts_with("PK\x03\x04")) {
    throw InputError(source,
                     "not an ONNX model, but a ZIP file such as a PyTorch checkpoint; export it, for example "
                     "with `yolo export model=FILE format=onnx`");
  }
  std::optional<OnnxGraph> graph = decode_onnx(bytes);
  if (!graph) throw InputError(source, "not an ONNX model, or one that is cut short");
  if (graph->lacks_weights)
    throw InputError(source, "some weights are not in the file; export it without external data");
  return std::move(*graph);
}

std::unique_ptr<Network> open_network(std::string_view bytes, const OnnxGraph& graph, bool may_accelerate,
                                      const std::function<void(Network&)>& trial) {
  const auto tried = [&](std::unique_ptr<Network> network) {
    if (network) trial(*network);
    return network;
  };
  try {
    if (auto network = tried(may_accelerate ? make_onnx_runtime_network(bytes, true) : nullptr)) return network;
  } catch (const NetworkError&) {
    // The accelerator is missing, or cannot run this model.
  }
  try {
    return tried(make_interpreter(graph));
  } catch (const Unsupported& lack) {
    std::string causes = lack.what();
    try {
      if (auto network = tried(make_onnx_runtime_network(bytes, false))) return network;
      causes += "; this build has no ONNX Runtime";
    } catch (const NetworkError& error) {
      causes += std::string("; ONNX Runtime says: ") + error.what();
    }
    try {
      return tried(make_opencv_network(bytes));
    } catch (const NetworkError&) {
      throw NetworkError(causes);
    }
  }
}

}  // namespace orcvio::dnn
