#pragma once

#include <filesystem>
#include <opencv2/dnn.hpp>
#include <string>
#include <string_view>

#include "orcvio/image.h"

namespace orcvio {

/// The image's own pixels, which must not be written to.
cv::Mat as_mat(const Image& image);

/// The bytes of a model file. Throws InputError if it cannot be read.
std::string read_model_file(const std::filesystem::path& file);

/// A network that runs on the calling thread. Throws InputError, naming `source`, if the bytes are no ONNX model.
cv::dnn::Net parse_network(std::string_view bytes, const std::filesystem::path& source);

/// What went wrong, on one line and without OpenCV's source location.
std::string reason(const cv::Exception& error);

}  // namespace orcvio
