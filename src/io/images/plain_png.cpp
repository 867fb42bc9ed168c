// Inflates all rows at once. The layout and the filters are those of the PNG specification (RFC 2083).

#include <libdeflate.h>

#include <optional>
#include <vector>

#include "io/bags/bytes.h"
#include "io/images/codecs.h"
#include "io/images/inflate_runs.h"

namespace orcvio {
namespace {

struct PlainPng {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  int channels = 0;
  int sample_bytes = 0;
  std::vector<std::string_view> parts = {};  ///< Of the zlib stream.

  [[nodiscard]] std::size_t pixel_bytes() const { return static_cast<std::size_t>(channels) * sample_bytes; }
  [[nodiscard]] std::size_t row_bytes() const { return width * pixel_bytes(); }
};

struct PngChunk {
  std::string_view type;
  std::string_view data;
};

PngChunk take_png_chunk(ByteReader& reader) {
  const std::string_view body = reader.take(std::uint64_t{4} + reader.number<std::uint32_t>());
  if (reader.number<std::uint32_t>() != libdeflate_crc32(0, body.data(), body.size())) throw Damage("wrong checksum");
  return {body.substr(0, 4), body.substr(4)};
}

std::optional<PlainPng> read_png_chunks(std::string_view bytes) try {
  constexpr int kGrey = 0;
  constexpr int kRgb = 2;
  ByteReader reader(bytes, std::endian::big);
  if (reader.take(8) != "\x89PNG\r\n\x1A\n") return std::nullopt;
  const PngChunk first = take_png_chunk(reader);
  if (first.type != "IHDR" || first.data.size() != 13) return std::nullopt;
  ByteReader header(first.data, std::endian::big);
  PlainPng png{header.number<std::uint32_t>(), header.number<std::uint32_t>()};
  const int bits = header.number<std::uint8_t>();
  const int colour = header.number<std::uint8_t>();
  const bool usual_methods = header.take(3) == std::string_view("\0\0\0", 3);
  if ((bits != 8 && bits != 16) || (colour != kGrey && colour != kRgb) || !usual_methods) return std::nullopt;
  if (png.width == 0 || png.height == 0) return std::nullopt;
  png.channels = colour == kRgb ? 3 : 1;
  png.sample_bytes = bits / 8;
  for (PngChunk chunk = take_png_chunk(reader); chunk.type != "IEND"; chunk = take_png_chunk(reader)) {
    if (chunk.type == "IDAT") {
      png.parts.push_back(chunk.data);
    } else if (chunk.type[0] < 'a') {
      return std::nullopt;  // A capital marks a chunk that may not be skipped.
    }
  }
  return png;
} catch (const Damage&) {
  return std::nullopt;
}

/// Returns whether the stream is sound and fills the rows exactly. They are followed by `kInflateSlack` spare bytes.
bool inflate_png_rows(const PlainPng& png, std::span<std::uint8_t> rows, ImageDecoder& decoder) {
  std::size_t size = 0;
  for (const std::string_view part : png.parts) size += part.size();
  const auto stream = decoder.scratch(size + kInflateSlack);
  char* end = reinterpret_cast<char*>(stream.get());
  for (const std::string_view part : png.parts) end += part.copy(end, part.size());
  std::fill_n(end, kInflateSlack, 0);
  if (inflate_runs({stream.get(), size}, rows)) return true;
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!inflater) throw std::bad_alloc();
  return libdeflate_zlib_decompress(inflater.get(), stream.get(), size, rows.data(), rows.size(), nullptr) ==
         LIBDEFLATE_SUCCESS;
}

using SixteenBytes = std::uint8_t __attribute__((vector_size(16)));

template <int Places, int... Lanes>
SixteenBytes moved_up(SixteenBytes bytes, std::integer_sequence<int, Lanes...> /*lanes*/) {
#if __has_builtin(__builtin_shufflevector)
  return __builtin_shufflevector(SixteenBytes{}, bytes, (16 + Lanes - Places)...);
#else  // GCC 11
  return __builtin_shuffle(SixteenBytes{}, bytes, SixteenBytes{(16 + Lanes - Places)...});
#endif
}

/// The filter Sub on 8-bit grey, as OpenCV writes it, is a running sum. Doubling its reach takes 16 pixels in 4 steps.
void running_sum(const std::uint8_t* in, std::size_t count, std::uint8_t* out) {
  constexpr std::make_integer_sequence<int, 16> kLanes;
  std::uint8_t sum = 0;
  std::size_t x = 0;
  for (SixteenBytes bytes; x + sizeof(bytes) <= count; x += sizeof(bytes)) {
    std::memcpy(&bytes, in + x, sizeof(bytes));
    bytes += moved_up<1>(bytes, kLanes);
    bytes += moved_up<2>(bytes, kLanes);
    bytes += moved_up<4>(bytes, kLanes);
    bytes += moved_up<8>(bytes, kLanes);
    const SixteenBytes sums = bytes + sum;
    std::memcpy(out + x, &sums, sizeof(sums));
    sum += bytes[15];
  }
  for (; x < count; ++x) out[x] = sum += in[x];
}

int paeth_predictor(int left, int above, int corner) {
  const int from_left = std::abs(above - corner);
  const int from_above = std::abs(left - corner);
  const int from_corner = std::abs(left + above - 2 * corner);
  const int nearer = from_above < from_left ? above : left;
  return from_corner < std::min(from_left, from_above) ? corner : nearer;
}

/// Adds to each byte what `predict` makes of those to its left, above it, and above to the left.
template <std::size_t PixelBytes, typename Predict>
void add_predictions(const std::uint8_t* in, const std::uint8_t* above, std::size_t count, std::uint8_t* out,
                     const Predict& predict) {
  std::array<std::uint8_t, PixelBytes> left = {};
  std::array<std::uint8_t, PixelBytes> corner = {};
  for (std::size_t x = 0; x < count; x += PixelBytes) {
    for (std::size_t i = 0; i < PixelBytes; ++i) {
      const std::uint8_t upper = above[x + i];
      out[x + i] = left[i] = in[x + i] + predict(left[i], upper, corner[i]);
      corner[i] = upper;
    }
  }
}

/// Returns whether each row names a filter that exists.
template <std::size_t PixelBytes>
bool unfilter_png_rows(const PlainPng& png, const std::uint8_t* rows, std::uint8_t* out) {
  enum Filter : std::uint8_t { kNone, kSub, kUp, kAverage, kPaeth };
  const std::size_t count = png.row_bytes();
  const std::vector<std::uint8_t> black(count);
  for (std::size_t y = 0; y < png.height; ++y, rows += 1 + count, out += count) {
    const std::uint8_t* in = rows + 1;
    const std::uint8_t* above = y == 0 ? black.data() : out - count;
    const auto add = [&](const auto& predict) { add_predictions<PixelBytes>(in, above, count, out, predict); };
    switch (rows[0]) {
      case kNone:
        std::memcpy(out, in, count);
        break;
      case kSub:
        PixelBytes == 1 ? running_sum(in, count, out) : add([](int left, int, int) { return left; });
        break;
      case kUp:
        std::transform(in, in + count, above, out, std::plus());
        break;
      case kAverage:
        add([](int left, int upper, int) { return (left + upper) / 2; });
        break;
      case kPaeth:
        add([](int left, int upper, int corner) { return paeth_predictor(left, upper, corner); });
        break;
      default:
        return false;
    }
  }
  return true;
}

template <typename Sample>
void swap_red_and_blue(std::span<Sample> samples) {
  for (std::size_t i = 0; i < samples.size(); i += 3) std::swap(samples[i], samples[i + 2]);
}

}  // namespace

Image decode_plain_png(std::string_view bytes, ImageDecoder& decoder) {
  const std::optional<PlainPng> png = read_png_chunks(bytes);
  if (!png) return {};
  check_image_size(png->width, png->height);
  const std::size_t size = png->row_bytes() * png->height;
  const auto rows = decoder.scratch(size + png->height + kInflateSlack);
  if (!inflate_png_rows(*png, {rows.get(), size + png->height}, decoder)) return {};
  const bool colour = png->channels == 3;
  const auto pixels = decoder.scratch(size);
  if (png->sample_bytes == 1) {
    if (!(colour ? unfilter_png_rows<3> : unfilter_png_rows<1>)(*png, rows.get(), pixels.get())) return {};
    if (colour) swap_red_and_blue(std::span(pixels.get(), size));
    return {static_cast<int>(png->width), static_cast<int>(png->height), png->channels, pixels};
  }
  if (!(colour ? unfilter_png_rows<6> : unfilter_png_rows<2>)(*png, rows.get(), pixels.get())) return {};
  std::vector<std::uint16_t> samples(size / 2);
  const std::uint8_t* pairs = pixels.get();
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] = pairs[2 * i] << 8 | pairs[2 * i + 1];
  if (colour) swap_red_and_blue(std::span(samples));
  return decoder.from_samples(png->width, png->height, png->channels, samples, true);
}

}  // namespace orcvio
