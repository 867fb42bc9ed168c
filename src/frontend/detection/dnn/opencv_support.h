#pragma once

#include <filesystem>
#include <mutex>
#include <opencv2/core/utils/logger.hpp>
#include <opencv2/dnn.hpp>
#include <string>
#include <string_view>

#include "orcvio/image.h"

namespace orcvio {

/// Silences OpenCV while a model is tried: it logs the faults that it also throws, and the library must not print.
class QuietOpenCv {
 public:
  QuietOpenCv();
  QuietOpenCv(const QuietOpenCv&) = delete;
  QuietOpenCv& operator=(const QuietOpenCv&) = delete;
  ~QuietOpenCv();

 private:
  std::lock_guard<std::recursive_mutex> lock_;
  cv::utils::logging::LogLevel level_;
};

/// The image's own pixels, which must not be written to.
cv::Mat as_mat(const Image& image);

/// The bytes of a model file. Throws InputError if it cannot be read.
std::string read_model_file(const std::filesystem::path& file);

/// The network uses as many of OpenCV's threads as the host program allows. Throws InputError, naming `source`, if the
/// bytes are no ONNX model.
cv::dnn::Net parse_network(std::string_view bytes, const std::filesystem::path& source);

/// What went wrong, on one line and without OpenCV's source location.
std::string reason(const cv::Exception& error);

}  // namespace orcvio
