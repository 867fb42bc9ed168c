#include <tiffio.h>

#include <cstdio>
#include <mutex>
#include <vector>

#include "io/bags/bytes.h"
#include "io/images/codecs.h"
#include "io/limits.h"

namespace orcvio {
namespace {

thread_local std::array<char, 200> last_tiff_error;

void keep_tiff_error(const char* /*module*/, const char* format, va_list arguments) {
  std::vsnprintf(last_tiff_error.data(), last_tiff_error.size(), format, arguments);
}

#if TIFFLIB_VERSION >= 20221213  // 4.5
/// Opens a TIFF whose errors go to `last_tiff_error`, and whose warnings go nowhere.
class QuietTiffOpener {
 public:
  template <typename... Arguments>
  TIFF* open(Arguments... arguments) {
    if (!options_) throw std::bad_alloc();
    TIFFOpenOptionsSetMaxSingleMemAlloc(options_.get(), limits::kRecordBytes);
    TIFFOpenOptionsSetErrorHandlerExtR(options_.get(), on_error, nullptr);
    TIFFOpenOptionsSetWarningHandlerExtR(
        options_.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    return TIFFClientOpenExt(arguments..., options_.get());
  }

 private:
  static int on_error(TIFF* /*tiff*/, void* /*data*/, const char* module, const char* format, va_list arguments) {
    keep_tiff_error(module, format, arguments);
    return 1;
  }

  std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options_{TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree};
};
#else
/// An older libtiff has handlers only for the whole process, so they are borrowed for one image at a time.
class QuietTiffOpener {
 public:
  ~QuietTiffOpener() {
    TIFFSetErrorHandler(hosts_errors_);
    TIFFSetWarningHandler(hosts_warnings_);
  }

  template <typename... Arguments>
  TIFF* open(Arguments... arguments) {
    return TIFFClientOpen(arguments...);
  }

 private:
  static inline std::mutex mutex_;
  std::scoped_lock<std::mutex> lock_{mutex_};
  TIFFErrorHandler hosts_errors_ = TIFFSetErrorHandler(keep_tiff_error);
  TIFFErrorHandler hosts_warnings_ = TIFFSetWarningHandler(nullptr);
};
#endif

/// The first page of a TIFF that is in memory.
class TiffReader {
 public:
  explicit TiffReader(std::string_view bytes) : bytes_(bytes) {
    last_tiff_error = {};
    tiff_.reset(opener_.open(
        "image", "rm", this, take_bytes, [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; }, seek,
        [](thandle_t) { return 0; }, size, nullptr, nullptr));
    check(tiff_ != nullptr);
    width_ = field<std::uint32_t>(TIFFTAG_IMAGEWIDTH);
    height_ = field<std::uint32_t>(TIFFTAG_IMAGELENGTH);
    check_image_size(width_, height_);
  }
  TiffReader(const TiffReader&) = delete;
  TiffReader& operator=(const TiffReader&) = delete;
  ~TiffReader() = default;

  Image read(ImageDecoder& decoder) {
    if (field(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_IEEEFP) {
      throw InputError("the TIFF has floating-point samples; expected whole numbers");
    }
    const int colours = field(TIFFTAG_PHOTOMETRIC);
    const int channels = colours == PHOTOMETRIC_MINISBLACK || colours == PHOTOMETRIC_MINISWHITE ? 1 : 3;
    const int bits = field(TIFFTAG_BITSPERSAMPLE);
    const int samples = field(TIFFTAG_SAMPLESPERPIXEL);
    const bool plain = (colours == PHOTOMETRIC_MINISBLACK || colours == PHOTOMETRIC_RGB) && bits >= 8 && bits <= 16 &&
                       samples >= channels && (samples == 1 || field(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG) &&
                       field(TIFFTAG_ORIENTATION) == ORIENTATION_TOPLEFT;
    if (TIFFIsTiled(tiff_.get()) != 0) {
      check_image_size(field<std::uint32_t>(TIFFTAG_TILEWIDTH), field<std::uint32_t>(TIFFTAG_TILELENGTH));
    }
    const std::vector<std::uint16_t> values = plain ? read_samples(channels, samples, bits) : read_rendered(channels);
    return decoder.from_samples(width_, height_, channels, values, plain && bits > 8);
  }

 private:
  static TiffReader& reader_of(void* handle) { return *static_cast<TiffReader*>(handle); }

  static tmsize_t take_bytes(thandle_t handle, void* bytes, tmsize_t count) {
    TiffReader& reader = reader_of(handle);
    if (reader.position_ > reader.bytes_.size()) return 0;
    const std::size_t taken = reader.bytes_.copy(static_cast<char*>(bytes), count, reader.position_);
    reader.position_ += taken;
    return static_cast<tmsize_t>(taken);
  }

  static toff_t seek(thandle_t handle, toff_t offset, int from) {
    toff_t& position = reader_of(handle).position_;
    return position = offset + (from == SEEK_SET ? 0 : from == SEEK_CUR ? position : size(handle));
  }

  static toff_t size(thandle_t handle) { return reader_of(handle).bytes_.size(); }

  static void check(bool succeeded) {
    if (succeeded) return;
    throw Damage(last_tiff_error[0] != 0 ? last_tiff_error.data() : "its layout is impossible or over the limits");
  }

  template <typename Number = std::uint16_t>
  [[nodiscard]] Number field(std::uint32_t tag) const {
    Number value = 0;
    TIFFGetFieldDefaulted(tiff_.get(), tag, &value);
    return value;
  }

  /// libtiff puts 16 bits in the machine's order. Other depths are packed with the high bits first.
  static std::uint16_t sample_at(const std::uint8_t* row, std::size_t index, int bits) {
    const std::uint8_t* at = row + index * bits / 8;
    if (bits == 8) return *at;
    if (bits == 16) return std::bit_cast<std::uint16_t>(std::array{at[0], at[1]});
    return (at[0] << 16 | at[1] << 8 | at[2]) >> (24 - bits - index * bits % 8) & ((1 << bits) - 1);
  }

  /// Grey or RGB as it is stored, in strips or in tiles.
  std::vector<std::uint16_t> read_samples(int channels, int samples, int bits) {
    TIFF* tiff = tiff_.get();
    const bool tiled = TIFFIsTiled(tiff) != 0;
    const std::size_t columns = tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH) : width_;
    const std::size_t rows = std::min(field<std::uint32_t>(tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP), height_);
    const std::size_t stride = (columns * samples * bits + 7) / 8;
    check(rows > 0 && rows * stride <= limits::kRecordBytes);
    std::vector<std::uint8_t> block(rows * stride + 2);  // `sample_at` looks up to two bytes further.
    std::vector<std::uint16_t> values(std::size_t{width_} * height_ * channels);
    const auto read_block = tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    for (std::size_t top = 0, number = 0; top < height_; top += rows) {
      for (std::size_t left = 0; left < width_; left += columns) {
        check(read_block(tiff, number++, block.data(), static_cast<tmsize_t>(rows * stride)) > 0);
        for (std::size_t y = 0; y < std::min(rows, height_ - top); ++y) {
          std::uint16_t* out = &values[((top + y) * width_ + left) * channels];
          for (std::size_t x = 0; x < std::min(columns, width_ - left); ++x) {
            for (int i = channels - 1; i >= 0; --i) *out++ = sample_at(&block[y * stride], x * samples + i, bits);
          }
        }
      }
    }
    return values;
  }

  /// Every other layout, such as a palette, YCbCr or separate planes, as libtiff renders it in 8 bits.
  std::vector<std::uint16_t> read_rendered(int channels) {
    std::vector<std::uint32_t> pixels(std::size_t{width_} * height_);
    check(TIFFReadRGBAImageOriented(tiff_.get(), width_, height_, pixels.data(), ORIENTATION_TOPLEFT, 1) != 0);
    std::vector<std::uint16_t> values;
    values.reserve(pixels.size() * channels);
    for (const std::uint32_t abgr : pixels) {
      for (int i = channels - 1; i >= 0; --i) values.push_back(abgr >> 8 * i & 0xFF);
    }
    return values;
  }

  std::string_view bytes_;
  toff_t position_ = 0;
  QuietTiffOpener opener_;
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_{nullptr, TIFFClose};
  std::uint32_t width_ = 0;
  std::uint32_t height_ = 0;
};

}  // namespace

Image decode_tiff(std::string_view bytes, ImageDecoder& decoder) { return TiffReader(bytes).read(decoder); }

}  // namespace orcvio
