#include "io/images/raw_image.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "io/text/fields.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

enum class Layout { kGrey, kRgb, kBgr, kBayer, kYuyv, kUyvy };

struct PixelFormat {
  std::string_view names;
  Layout layout;
  std::size_t samples;  ///< In a pixel.
  std::size_t depth;    ///< Bytes in a sample.
};

constexpr std::array<PixelFormat, 15> kPixelFormats = {{
    {"mono8 8uc1", Layout::kGrey, 1, 1},
    {"mono16 16uc1", Layout::kGrey, 1, 2},
    {"rgb8", Layout::kRgb, 3, 1},
    {"bgr8 8uc3", Layout::kBgr, 3, 1},
    {"rgba8", Layout::kRgb, 4, 1},
    {"bgra8 8uc4", Layout::kBgr, 4, 1},
    {"rgb16", Layout::kRgb, 3, 2},
    {"bgr16 16uc3", Layout::kBgr, 3, 2},
    {"rgba16", Layout::kRgb, 4, 2},
    {"bgra16 16uc4", Layout::kBgr, 4, 2},
    {"bayer_rggb8 bayer_bggr8 bayer_gbrg8 bayer_grbg8", Layout::kBayer, 1, 1},
    {"bayer_rggb16 bayer_bggr16 bayer_gbrg16 bayer_grbg16", Layout::kBayer, 1, 2},
    {"yuv422_yuy2 yuyv yuy2", Layout::kYuyv, 2, 1},
    {"yuv422 uyvy", Layout::kUyvy, 2, 1},
    {"nv12 nv21 nv24", Layout::kGrey, 1, 1},  // Their first plane is the brightness.
}};

const PixelFormat& pixel_format(const std::string& encoding) {
  for (const PixelFormat& format : kPixelFormats) {
    if (is_one_of(encoding, format.names)) return format;
  }
  throw InputError(
      fmt::format("the encoding is {}; expected mono, rgb, bgr, rgba, bgra, Bayer or YUV 4:2:2", in_quotes(encoding)));
}

const std::uint8_t* raw_row(const RawImage& raw, std::size_t y) {
  return reinterpret_cast<const std::uint8_t*>(raw.bytes.data()) + y * raw.stride;
}

/// Calls `convert(source row, result row)` for each row.
template <typename Convert>
Image convert_rows(const RawImage& raw, int channels, ImageDecoder& decoder, const Convert& convert) {
  const auto pixels = decoder.allocate(raw.width, raw.height, channels);
  for (std::size_t y = 0; y < raw.height; ++y) convert(raw_row(raw, y), pixels.get() + y * raw.width * channels);
  return {static_cast<int>(raw.width), static_cast<int>(raw.height), channels, pixels};
}

/// For the layouts whose samples need only be picked and ordered.
Image pick_samples(const RawImage& raw, const PixelFormat& format, ImageDecoder& decoder) {
  const int channels = format.samples == 1 ? 1 : 3;
  const std::size_t blue = format.layout == Layout::kRgb ? 2 : 0;
  const std::size_t width = raw.width;
  if (format.depth == 1) {
    return convert_rows(raw, channels, decoder, [&, step = format.samples](const std::uint8_t* in, std::uint8_t* out) {
      if (blue == 0 && step != 4) return static_cast<void>(std::memcpy(out, in, width * step));
      for (std::size_t x = 0; x < width; ++x, in += step, out += 3) {
        out[0] = in[blue];
        out[1] = in[1];
        out[2] = in[2 - blue];
      }
    });
  }
  std::vector<std::uint16_t> samples(width * raw.height * channels);
  const int high = raw.big_endian ? 0 : 1;
  for (std::size_t y = 0, at = 0; y < raw.height; ++y) {
    for (std::size_t x = 0; x < width; ++x) {
      for (int channel = 0; channel < channels; ++channel) {
        const std::uint8_t* in = raw_row(raw, y) + 2 * (x * format.samples + (blue == 0 ? channel : 2 - channel));
        samples[at++] = in[high] << 8 | in[1 - high];
      }
    }
  }
  return decoder.from_samples(raw.width, raw.height, channels, samples, true);
}

/// By BT.601 at full range, so that the brightness survives unchanged wherever no colour is clipped.
Image convert_yuv(const RawImage& raw, std::size_t luma, ImageDecoder& decoder) {
  if (raw.width % 2 != 0) throw InputError("a YUV 4:2:2 image has an odd width");
  return convert_rows(raw, 3, decoder, [&](const std::uint8_t* in, std::uint8_t* out) {
    for (std::size_t x = 0; x < raw.width; ++x) {
      const int y = 256 * in[2 * x + luma] + 128;
      const int u = in[4 * (x / 2) + 1 - luma] - 128;
      const int v = in[4 * (x / 2) + 3 - luma] - 128;
      for (const int value : {y + 454 * u, y - 88 * u - 183 * v, y + 359 * v}) *out++ = std::clamp(value >> 8, 0, 255);
    }
  });
}

/// Bilinear. `pattern` names the colours of the top left 2 x 2 pixels, as in "rggb".
Image demosaic(const Image& mosaic, std::string_view pattern, ImageDecoder& decoder) {
  const int width = mosaic.width();
  const int height = mosaic.height();
  if (width < 2 || height < 2) throw InputError("a Bayer image is smaller than its pattern");
  const int red = static_cast<int>(pattern.find('r'));
  const auto pixels = decoder.allocate(width, height, 3);
  std::uint8_t* out = pixels.get();
  for (int y = 0; y < height; ++y) {
    // Mirroring at the edges keeps the pattern.
    const std::uint8_t* row = mosaic.data() + y * width;
    const std::uint8_t* above = y > 0 ? row - width : row + width;
    const std::uint8_t* below = y + 1 < height ? row + width : row - width;
    const bool red_row = y % 2 == red / 2;
    for (int x = 0; x < width; ++x, out += 3) {
      const int left = x > 0 ? x - 1 : 1;
      const int right = x + 1 < width ? x + 1 : x - 1;
      const int across = row[left] + row[right];
      const int upright = above[x] + below[x];
      const bool green = (x % 2 == red % 2) != red_row;
      out[red_row ? 2 : 0] = green ? (across + 1) / 2 : row[x];
      out[1] = green ? row[x] : (across + upright + 2) / 4;
      out[red_row ? 0 : 2] =
          green ? (upright + 1) / 2 : (above[left] + above[right] + below[left] + below[right] + 2) / 4;
    }
  }
  return {width, height, 3, pixels};
}

}  // namespace

Image convert_raw_image(const RawImage& raw, ImageDecoder& decoder) {
  const std::string encoding = lower_case(raw.encoding);
  const PixelFormat& format = pixel_format(encoding);
  check_image_size(raw.width, raw.height);
  const std::size_t row = raw.width * format.samples * format.depth;
  if (raw.stride < row || raw.bytes.size() < std::size_t{raw.stride} * (raw.height - 1) + row) {
    throw InputError(fmt::format("{} bytes, {} to a row, are too few for {} x {} pixels of {}", raw.bytes.size(),
                                 raw.stride, raw.width, raw.height, encoding));
  }
  if (format.samples == 2) return convert_yuv(raw, format.layout == Layout::kYuyv ? 0 : 1, decoder);
  Image image = pick_samples(raw, format, decoder);
  if (format.layout != Layout::kBayer) return image;
  return demosaic(image, std::string_view(encoding).substr(encoding.find('_') + 1, 4), decoder);
}

Image convert_compressed_image(std::string_view format, std::string_view bytes, ImageDecoder& decoder) {
  Image image = decoder.decode(bytes);
  // A mosaic is compressed as if it were grey. A format that ends in "mono8" says that it was made grey first.
  if (!format.starts_with("bayer_") || image.channels() != 1 || format.find("mono") != std::string_view::npos) {
    return image;
  }
  const std::string encoding = std::string(format.substr(0, 10)) + "8";
  const std::uint32_t width = image.width();
  const std::uint32_t height = image.height();
  const std::string_view mosaic(reinterpret_cast<const char*>(image.data()), std::size_t{width} * height);
  return convert_raw_image({width, height, encoding, false, width, mosaic}, decoder);
}

ImageConverter::ImageConverter() : decoder_(std::make_unique<ImageDecoder>()) {}
ImageConverter::~ImageConverter() = default;
ImageConverter::ImageConverter(ImageConverter&&) noexcept = default;
ImageConverter& ImageConverter::operator=(ImageConverter&&) noexcept = default;

Image ImageConverter::convert(const RawImage& raw) { return convert_raw_image(raw, *decoder_); }

Image ImageConverter::decompress(std::string_view format, std::string_view bytes) {
  return convert_compressed_image(format, bytes, *decoder_);
}

}  // namespace orcvio
