#include "frontend/detection/dnn/opencv_support.h"

#include <fstream>
#include <opencv2/core/utils/logger.hpp>

#include "frontend/detection/dnn/onnx_graph.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

constexpr std::uintmax_t kMaxModelBytes = std::uintmax_t{1} << 30;

std::recursive_mutex opencv_settings;  // The log level is global.

}  // namespace

QuietOpenCv::QuietOpenCv()
    : lock_(opencv_settings), level_(cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT)) {}

QuietOpenCv::~QuietOpenCv() { cv::utils::logging::setLogLevel(level_); }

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
  const std::optional<OnnxGraph> graph = decode_onnx(bytes);
  if (!graph) throw InputError(source, "not an ONNX model, or one that is cut short");
  // OpenCV would take whatever lies in memory for them.
  if (graph->lacks_weights)
    throw InputError(source, "some weights are not in the file; export it without external data");
  const QuietOpenCv quiet;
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
  std::string line = error.err.substr(start, error.err.find('\n', start) - start);
  // An error that wraps another quotes it whole: "OpenCV(version) file:line: error: (code) cause".
  const std::size_t quote = line.find("OpenCV(");
  const std::size_t cause = line.find(") ", line.find("error: (", quote));
  if (cause != std::string::npos) line.erase(quote, cause + 2 - quote);
  return line;
}

}  // namespace orcvio
