#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "io/images/buffer_pool.h"
#include "orcvio/image.h"

namespace orcvio {

/// Decodes the frames of one camera: PNG, JPEG, PGM or PPM, recognised by content.
class ImageDecoder {
 public:
  /// Throws an InputError that names the file.
  Image read(const std::filesystem::path& path);
  /// Throws an InputError that gives only the cause.
  Image decode(std::string_view bytes);

  /// 16-bit containers often hold 10 or 12 bits. This keeps the top 8 of the bits that the camera has used so far.
  Image reduce_depth(int width, int height, int channels, std::span<const std::uint16_t> samples);

  /// Uninitialised room for an image of a permitted size.
  std::shared_ptr<std::uint8_t[]> allocate(std::uint64_t width, std::uint64_t height, int channels);

 private:
  Image decode_jpeg(std::string_view bytes);
  Image decode_png(std::string_view bytes);
  /// Shares the pixels with `owner`, if that holds the bytes.
  Image decode_pnm(std::string_view bytes, const std::shared_ptr<std::uint8_t[]>& owner);

  BufferPool pool_;
  int bits_ = 8;
};

Image read_image(const std::filesystem::path& path);

/// As the extension says: .png, .jpg or .pgm (which is grey).
void write_image(const std::filesystem::path& path, const Image& image, int jpeg_quality = 92);
std::string encode_png(const Image& image);
std::string encode_jpeg(const Image& image, int quality);

bool has_image_extension(const std::filesystem::path& path);

/// Throws InputError if the size is zero or over the limits.
void check_image_size(std::uint64_t width, std::uint64_t height);

}  // namespace orcvio
