#pragma once

#include <cstdint>
#include <string_view>

#include "io/images/image_file.h"

namespace orcvio {

/// Pixels as a camera's driver hands them over.
struct RawImage {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::string_view encoding = {};  ///< As ROS names it: mono8, rgb8, bayer_rggb8, yuv422_yuy2, ...
  bool big_endian = false;
  std::uint32_t stride = 0;  ///< Bytes from one row to the next.
  std::string_view bytes = {};
};

/// To 8-bit grey or BGR. Throws an InputError that gives only the cause.
Image convert_raw_image(const RawImage& raw, ImageDecoder& decoder);

}  // namespace orcvio
