#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string_view>

#include "orcvio/image.h"

// Images from files and from a camera's driver, with the pixels that a Recording gives. Failures throw InputError.

namespace orcvio {

/// Reads a PNG, JPEG, TIFF, BMP, WebP or Netpbm file, such as a mask.
Image read_image(const std::filesystem::path& path);

/// Pixels as a camera's driver hands them over.
struct RawImage {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::string_view encoding = {};  ///< As ROS names it: mono8, rgb8, bayer_rggb8, yuv422_yuy2, ...
  bool big_endian = false;
  std::uint32_t stride = 0;  ///< Bytes from one row to the next.
  std::string_view bytes = {};
};

/// Converts frames to 8-bit grey or BGR. Keep one for each camera, as it learns how many of 16 bits that camera uses.
class ImageConverter {
 public:
  ImageConverter();
  ~ImageConverter();
  ImageConverter(ImageConverter&&) noexcept;
  ImageConverter& operator=(ImageConverter&&) noexcept;

  Image convert(const RawImage& raw);
  /// The content of a sensor_msgs/CompressedImage, whose format is such as "jpeg" or "bayer_rggb8; png compressed".
  Image decompress(std::string_view format, std::string_view bytes);

 private:
  std::unique_ptr<class ImageDecoder> decoder_;
};

}  // namespace orcvio
