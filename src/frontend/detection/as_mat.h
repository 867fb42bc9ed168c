#pragma once

#include <opencv2/core/mat.hpp>

#include "orcvio/image.h"

namespace orcvio {

/// The image's own pixels, which must not be written to.
inline cv::Mat as_mat(const Image& image) {
  return {image.height(), image.width(), CV_8UC(image.channels()), const_cast<std::uint8_t*>(image.data())};
}

}  // namespace orcvio
