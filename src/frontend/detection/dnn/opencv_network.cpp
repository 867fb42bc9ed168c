#include <mutex>
#include <opencv2/core/utils/logger.hpp>
#include <opencv2/dnn.hpp>

#include "frontend/detection/dnn/network.h"

namespace orcvio::dnn {
namespace {

/// Silences OpenCV while a model is tried: it logs the faults that it also throws, and the library must not print.
class QuietOpenCv {
 public:
  QuietOpenCv() : lock_(mutex()), level_(cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT)) {}
  QuietOpenCv(const QuietOpenCv&) = delete;
  QuietOpenCv& operator=(const QuietOpenCv&) = delete;
  ~QuietOpenCv() { cv::utils::logging::setLogLevel(level_); }

 private:
  /// The log level is global.
  static std::mutex& mutex() {
    static std::mutex instance;
    return instance;
  }

  std::lock_guard<std::mutex> lock_;
  cv::utils::logging::LogLevel level_;
};

class OpenCvNetwork final : public Network {
 public:
  explicit OpenCvNetwork(std::string_view bytes) try {
    const QuietOpenCv quiet;
    net_ = cv::dnn::readNetFromONNX(bytes.data(), bytes.size());
    require(!net_.empty(), "the model has no layers");
  } catch (const cv::Exception& error) {
    throw NetworkError(error.err);
  }

  Tensor run(const NamedTensors& inputs, const std::string& output) override try {
    std::optional<QuietOpenCv> quiet;
    if (!has_run_) quiet.emplace();
    for (const auto& [name, tensor] : inputs) {
      const Tensor dense = tensor.dense();
      const std::vector<int> sides(dense.shape.begin(), dense.shape.end());
      net_.setInput(cv::Mat(sides, CV_32F, dense.data.get()).clone(), name);
    }
    const cv::Mat result = net_.forward(output);
    require(result.type() == CV_32F && result.isContinuous(), "the output is not of floats");
    has_run_ = true;
    return Tensor::of({result.size.p, result.size.p + result.dims}, {result.ptr<float>(), result.total()});
  } catch (const cv::Exception& error) {
    throw NetworkError(error.err);
  }

 private:
  cv::dnn::Net net_;
  bool has_run_ = false;
};

}  // namespace

std::unique_ptr<Network> make_opencv_network(std::string_view bytes) { return std::make_unique<OpenCvNetwork>(bytes); }

}  // namespace orcvio::dnn
