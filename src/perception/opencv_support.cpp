#include "perception/opencv_support.h"

#include <fstream>
#include <mutex>
#include <opencv2/core/utils/logger.hpp>

#include "orcvio/error.h"

namespace orcvio {
namespace {

constexpr std::uintmax_t kMaxModelBytes = std::uintmax_t{1} << 30;

/// OpenCV logs the faults of a model that it also throws, and the library must not print.
class QuietOpenCv {
 public:
  QuietOpenCv() : level_(cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT)) {}
  QuietOpenCv(const QuietOpenCv&) = delete;
  QuietOpenCv& operator=(const QuietOpenCv&) = delete;
  ~QuietOpenCv() { cv::utils::logging::setLogLevel(level_); }

 private:
  cv::utils::logging::LogLevel level_;
};

}  // namespace

cv::Mat as_mat(const Image& image) {
  return {image.height(), image.width(), CV_8UC(image.channels()), const_cast<std::uint8_t*>(image.data())};
}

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

cv::dnn::Net parse_network(std::string_view bytes, const std::filesystem::path& source) {
  static std::mutex settings;  // The log level and the thread count are global.
  const std::lock_guard lock(settings);
  const QuietOpenCv quiet;
  cv::setNumThreads(0);
  try {
    cv::dnn::Net net = cv::dnn::readNetFromONNX(bytes.data(), bytes.size());
    if (net.empty()) throw InputError(source, "the model has no layers");
    return net;
  } catch (const cv::Exception& error) {
    throw InputError(source, "not an ONNX model that OpenCV can run: " + reason(error));
  }
}

std::string reason(const cv::Exception& error) {
  const std::size_t start = std::min(error.err.find_first_not_of("> \n"), error.err.size());
  return error.err.substr(start, error.err.find('\n', start) - start);
}

}  // namespace orcvio
