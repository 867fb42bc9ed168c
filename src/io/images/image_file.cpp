#include "io/images/image_file.h"

#include <fmt/core.h>
#include <png.h>
#include <turbojpeg.h>

#include <algorithm>
#include <charconv>
#include <vector>

#include "io/files.h"
#include "io/limits.h"
#include "io/text/fields.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

using JpegHandle = std::unique_ptr<void, int (*)(tjhandle)>;

bool is_pnm(std::string_view bytes) { return bytes.starts_with("P5") || bytes.starts_with("P6"); }

/// Takes a number, and the blanks and comments before it, from the header.
std::uint32_t take_pnm_number(std::string_view& bytes) {
  while (!bytes.empty() && (bytes.front() == '#' || (bytes.front() <= ' ' && bytes.front() > 0))) {
    bytes.remove_prefix(bytes.front() == '#' ? std::min(bytes.find('\n'), bytes.size()) : 1);
  }
  std::uint32_t value = 0;
  const auto [end, error] = std::from_chars(bytes.data(), bytes.data() + bytes.size(), value);
  if (error != std::errc() || end == bytes.data() + bytes.size()) throw InputError("damaged PGM or PPM header");
  bytes.remove_prefix(end - bytes.data() + 1);
  return value;
}

std::string encode_pgm(const Image& image) {
  const Image grey = image.grey();
  return fmt::format("P5\n{} {}\n255\n", grey.width(), grey.height())
      .append(reinterpret_cast<const char*>(grey.data()), static_cast<std::size_t>(grey.width()) * grey.height());
}

}  // namespace

void check_image_size(std::uint64_t width, std::uint64_t height) {
  if (std::min(width, height) < 1 || std::max(width, height) > limits::kImageSide ||
      width * height > limits::kImagePixels) {
    throw InputError(fmt::format("the image is {} x {}; the limits are {} pixels a side and {} in all", width, height,
                                 limits::kImageSide, limits::kImagePixels));
  }
}

std::shared_ptr<std::uint8_t[]> ImageDecoder::allocate(std::uint64_t width, std::uint64_t height, int channels) {
  check_image_size(width, height);
  return pool_.take(width * height * channels);
}

Image ImageDecoder::reduce_depth(int width, int height, int channels, std::span<const std::uint16_t> samples) {
  const auto pixels = allocate(width, height, channels);
  const int brightest = *std::max_element(samples.begin(), samples.end());
  while (brightest >> bits_ != 0) bits_ += 2;
  std::transform(samples.begin(), samples.end(), pixels.get(),
                 [shift = bits_ - 8](int value) { return value >> shift; });
  return {width, height, channels, pixels};
}

Image ImageDecoder::decode_jpeg(std::string_view bytes) {
  const JpegHandle jpeg(tjInitDecompress(), tjDestroy);
  const auto check = [&](int status) {
    const std::string_view cause = status == 0 ? "" : tjGetErrorStr2(jpeg.get());
    // Many webcams pad their frames, which harms no pixel.
    if (status == 0 || (tjGetErrorCode(jpeg.get()) == TJERR_WARNING && cause.ends_with("before marker 0xd9"))) return;
    throw InputError(fmt::format("damaged JPEG: {}", cause));
  };
  const auto* data = reinterpret_cast<const unsigned char*>(bytes.data());
  int width = 0;
  int height = 0;
  int subsampling = 0;
  int colours = 0;
  check(tjDecompressHeader3(jpeg.get(), data, bytes.size(), &width, &height, &subsampling, &colours));
  const bool grey = colours == TJCS_GRAY;
  const auto pixels = allocate(width, height, grey ? 1 : 3);
  check(tjDecompress2(jpeg.get(), data, bytes.size(), pixels.get(), width, 0, height, grey ? TJPF_GRAY : TJPF_BGR,
                      TJFLAG_ACCURATEDCT | TJFLAG_LIMITSCANS));
  return {width, height, grey ? 1 : 3, pixels};
}

Image ImageDecoder::decode_png(std::string_view bytes) {
  png_image png = {};
  png.version = PNG_IMAGE_VERSION;
  const std::unique_ptr<png_image, void (*)(png_imagep)> release(&png, png_image_free);
  const auto check = [&](int succeeded) {
    if (succeeded == 0) throw InputError(fmt::format("damaged PNG: {}", printable(png.message)));
  };
  check(png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()));
  check_image_size(png.width, png.height);
  const int width = static_cast<int>(png.width);
  const int height = static_cast<int>(png.height);
  const int channels = (png.format & PNG_FORMAT_FLAG_COLOR) != 0 ? 3 : 1;
  const png_uint_32 deep = png.format & PNG_FORMAT_FLAG_LINEAR;
  png.format = (channels == 3 ? PNG_FORMAT_BGR : PNG_FORMAT_GRAY) | deep;
  const png_color black = {};
  if (deep != 0) {
    std::vector<std::uint16_t> samples(static_cast<std::size_t>(width) * height * channels);
    check(png_image_finish_read(&png, &black, samples.data(), 0, nullptr));
    return reduce_depth(width, height, channels, samples);
  }
  const auto pixels = allocate(width, height, channels);
  check(png_image_finish_read(&png, &black, pixels.get(), 0, nullptr));
  return {width, height, channels, pixels};
}

Image ImageDecoder::decode_pnm(std::string_view bytes, const std::shared_ptr<std::uint8_t[]>& owner) {
  const int channels = bytes[1] == '6' ? 3 : 1;
  bytes.remove_prefix(2);
  const int width = static_cast<int>(take_pnm_number(bytes));
  const int height = static_cast<int>(take_pnm_number(bytes));
  const std::size_t depth = take_pnm_number(bytes) > 255 ? 2 : 1;
  check_image_size(width, height);
  const std::size_t count = static_cast<std::size_t>(width) * height * channels;
  if (bytes.size() < count * depth) throw InputError("damaged PGM or PPM: the pixels are cut short");
  const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
  if (channels == 1 && depth == 1) {
    if (!owner) return {width, height, 1, data};
    return {width, height, 1, std::shared_ptr<const std::uint8_t[]>(owner, data)};
  }
  std::vector<std::uint16_t> samples(count);
  for (std::size_t i = 0; i < count; ++i) samples[i] = depth == 1 ? data[i] : data[2 * i] << 8 | data[2 * i + 1];
  for (std::size_t i = 0; channels == 3 && i < count; i += 3) std::swap(samples[i], samples[i + 2]);
  return reduce_depth(width, height, channels, samples);
}

Image ImageDecoder::decode(std::string_view bytes) {
  if (is_pnm(bytes)) return decode_pnm(bytes, nullptr);
  if (bytes.starts_with("\x89PNG")) return decode_png(bytes);
  if (bytes.starts_with("\xFF\xD8")) return decode_jpeg(bytes);
  throw InputError(bytes.empty() ? "the image is empty" : "not a PNG, JPEG or binary PGM image");
}

Image ImageDecoder::read(const std::filesystem::path& path) {
  const InputFile file(path);
  file.limit_size(limits::kRecordBytes);
  const std::shared_ptr<std::uint8_t[]> buffer = pool_.take(file.size());
  const std::string_view bytes(reinterpret_cast<const char*>(buffer.get()), file.read(0, buffer.get(), file.size()));
  try {
    return is_pnm(bytes) ? decode_pnm(bytes, buffer) : decode(bytes);
  } catch (const InputError& error) {
    throw InputError(path, error.what());
  }
}

Image read_image(const std::filesystem::path& path) { return ImageDecoder().read(path); }

std::string encode_png(const Image& image) {
  png_image png = {};
  png.version = PNG_IMAGE_VERSION;
  png.width = image.width();
  png.height = image.height();
  png.format = image.channels() == 3 ? PNG_FORMAT_BGR : PNG_FORMAT_GRAY;
  png.flags = PNG_IMAGE_FLAG_FAST;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, image.data(), 0, nullptr) == 0) {
    throw InputError(fmt::format("cannot encode a PNG: {}", png.message));
  }
  bytes.resize(size);
  return bytes;
}

std::string encode_jpeg(const Image& image, int quality) {
  const JpegHandle jpeg(tjInitCompress(), tjDestroy);
  const bool grey = image.channels() == 1;
  const int subsampling = grey ? TJSAMP_GRAY : TJSAMP_420;
  unsigned long size = tjBufSize(image.width(), image.height(), subsampling);
  std::string bytes(size, '\0');
  auto* data = reinterpret_cast<unsigned char*>(bytes.data());
  if (tjCompress2(jpeg.get(), image.data(), image.width(), 0, image.height(), grey ? TJPF_GRAY : TJPF_BGR, &data, &size,
                  subsampling, quality, TJFLAG_NOREALLOC | TJFLAG_ACCURATEDCT) != 0) {
    throw InputError(fmt::format("cannot encode a JPEG: {}", tjGetErrorStr2(jpeg.get())));
  }
  return bytes.substr(0, size);
}

bool has_image_extension(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  return extension == ".png" || extension == ".jpg" || extension == ".jpeg" || extension == ".pgm" ||
         extension == ".ppm";
}

void write_image(const std::filesystem::path& path, const Image& image, int jpeg_quality) {
  const std::string extension = lower_case(path.extension().string());
  if (!has_image_extension(path) || extension == ".ppm") throw InputError(path, "expected .png, .jpg or .pgm");
  StagedFiles files;
  files.add(path, extension == ".png"   ? encode_png(image)
                  : extension == ".pgm" ? encode_pgm(image)
                                        : encode_jpeg(image, jpeg_quality));
  files.commit(false);
}

}  // namespace orcvio
