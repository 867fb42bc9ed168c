#include "frontend/detection/dnn/network.h"

#ifdef ORCVIO_HAS_ONNX_RUNTIME
#include <onnxruntime_cxx_api.h>

#include <algorithm>
#include <opencv2/core/utility.hpp>

namespace orcvio::dnn {
namespace {

Ort::Env& environment() {
  // The library must not print. It is never destroyed, as a network may outlive the static objects.
  static Ort::Env& env = *[] {
    const auto ignore = [](void*, OrtLoggingLevel, const char*, const char*, const char*, const char*) {};
    auto* made = new Ort::Env(ORT_LOGGING_LEVEL_FATAL, "orcvio", ignore, nullptr);
    made->DisableTelemetryEvents();
    return made;
  }();
  return env;
}

/// Returns whether this ONNX Runtime was built with one.
bool add_accelerator(Ort::SessionOptions& options) {
  const std::vector<std::string> providers = Ort::GetAvailableProviders();
  const auto has = [&](const char* name) { return std::ranges::count(providers, name) > 0; };
  if (has("CUDAExecutionProvider")) {
    options.AppendExecutionProvider_CUDA(OrtCUDAProviderOptions{});
  } else if (has("OpenVINOExecutionProvider")) {
    options.AppendExecutionProvider_OpenVINO(OrtOpenVINOProviderOptions{});
  } else {
    return false;
  }
  return true;
}

class OnnxRuntimeNetwork final : public Network {
 public:
  OnnxRuntimeNetwork(std::string_view bytes, const Ort::SessionOptions& options)
      : session_(environment(), bytes.data(), bytes.size(), options) {}

  Tensor run(const NamedTensors& inputs, const std::string& output) override try {
    const auto memory = Ort::MemoryInfo::CreateCpu(OrtDeviceAllocator, OrtMemTypeDefault);
    std::vector<const char*> names;
    std::vector<Tensor> kept;
    std::vector<Ort::Value> values;
    for (const auto& [name, tensor] : inputs) {
      const Tensor& dense = kept.emplace_back(tensor.dense());
      names.push_back(name.c_str());
      values.push_back(
          Ort::Value::CreateTensor(memory, dense.data.get(), dense.size(), dense.shape.data(), dense.rank()));
    }
    const char* wanted = output.c_str();
    const std::vector<Ort::Value> results =
        session_.Run(Ort::RunOptions(), names.data(), values.data(), values.size(), &wanted, 1);
    const auto form = results[0].GetTensorTypeAndShapeInfo();
    require(form.GetElementType() == ONNX_TENSOR_ELEMENT_DATA_TYPE_FLOAT, "the output is not of 32-bit floats");
    return Tensor::of(form.GetShape(), {results[0].GetTensorData<float>(), form.GetElementCount()});
  } catch (const Ort::Exception& error) {
    throw NetworkError(error.what());
  }

 private:
  Ort::Session session_;
};

}  // namespace

std::unique_ptr<Network> make_onnx_runtime_network(std::string_view bytes, bool needs_accelerator) try {
  environment();
  Ort::SessionOptions options;
  // One setting of the host program limits the threads of every runtime.
  options.SetIntraOpNumThreads(std::max(1, cv::getNumThreads()));
  if (needs_accelerator && !add_accelerator(options)) return nullptr;
  return std::make_unique<OnnxRuntimeNetwork>(bytes, options);
} catch (const Ort::Exception& error) {
  throw NetworkError(error.what());
}

}  // namespace orcvio::dnn

#else

std::unique_ptr<orcvio::dnn::Network> orcvio::dnn::make_onnx_runtime_network(std::string_view /*bytes*/,
                                                                             bool /*needs_accelerator*/) {
  return nullptr;
}

#endif
