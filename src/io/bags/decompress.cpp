#include "io/bags/decompress.h"

#include <bzlib.h>
#include <fmt/core.h>
#include <lz4frame.h>
#include <zstd.h>

#include <algorithm>
#include <memory>

#include "io/limits.h"
#include "io/text/fields.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

struct Inflated {
  std::size_t consumed = 0;
  std::size_t produced = 0;
  bool ended = false;
  bool failed = false;
};

/// Calls `step(input, output, room)` until the stream ends. A declared size is never trusted: the buffer grows only as
/// bytes really arrive.
template <typename InflateStep>
bool inflate_all(std::string_view packed, std::string& result, const InflateStep& step) {
  constexpr std::size_t kLeastRoom = 1 << 16;
  for (std::size_t size = 0;;) {
    if (size > limits::kRecordBytes) {
      throw InputError(
          fmt::format("a chunk decompresses to over the limit of {} MiB", limits::kRecordBytes / limits::kMebibyte));
    }
    if (size == result.size()) result.resize(std::min(size + size / 2 + kLeastRoom, limits::kRecordBytes + 1));
    const Inflated done = step(packed, result.data() + size, result.size() - size);
    packed.remove_prefix(done.consumed);
    size += done.produced;
    if (done.ended || done.failed || done.consumed + done.produced == 0) {
      result.resize(size);
      return done.ended;
    }
  }
}

bool inflate_bzip2(std::string_view packed, std::string& result) {
  bz_stream stream = {};
  if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK) throw std::bad_alloc();
  const std::unique_ptr<bz_stream, int (*)(bz_stream*)> release(&stream, BZ2_bzDecompressEnd);
  return inflate_all(packed, result, [&](std::string_view input, char* output, std::size_t room) {
    stream.next_in = const_cast<char*>(input.data());
    stream.avail_in = input.size();
    stream.next_out = output;
    stream.avail_out = room;
    const int status = BZ2_bzDecompress(&stream);
    return Inflated{input.size() - stream.avail_in, room - stream.avail_out, status == BZ_STREAM_END, status < 0};
  });
}

bool inflate_lz4(std::string_view packed, std::string& result) {
  LZ4F_dctx* context = nullptr;
  if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)) != 0) throw std::bad_alloc();
  const std::unique_ptr<LZ4F_dctx, std::size_t (*)(LZ4F_dctx*)> release(context, LZ4F_freeDecompressionContext);
  return inflate_all(packed, result, [&](std::string_view input, char* output, std::size_t room) {
    std::size_t consumed = input.size();
    const std::size_t status = LZ4F_decompress(context, output, &room, input.data(), &consumed, nullptr);
    return Inflated{consumed, room, status == 0, LZ4F_isError(status) != 0};
  });
}

bool inflate_zstd(std::string_view packed, std::string& result) {
  const std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  return inflate_all(packed, result, [&](std::string_view input, char* output, std::size_t room) {
    ZSTD_inBuffer from = {input.data(), input.size(), 0};
    ZSTD_outBuffer to = {output, room, 0};
    const std::size_t status = ZSTD_decompressStream(context.get(), &to, &from);
    return Inflated{from.pos, to.pos, status == 0 && from.pos == from.size, ZSTD_isError(status) != 0};
  });
}

}  // namespace

Compression compression_named(std::string_view name) {
  if (name.empty() || name == "none") return Compression::kNone;
  if (name == "bz2") return Compression::kBzip2;
  if (name == "lz4") return Compression::kLz4;
  if (name == "zstd") return Compression::kZstd;
  throw InputError(fmt::format("a chunk's compression is {}; expected none, bz2, lz4 or zstd", in_quotes(name)));
}

bool decompress(Compression compression, std::string_view packed, std::string& result) {
  if (compression == Compression::kBzip2) return inflate_bzip2(packed, result);
  if (compression == Compression::kLz4) return inflate_lz4(packed, result);
  if (compression == Compression::kZstd) return inflate_zstd(packed, result);
  result = packed;
  return true;
}

}  // namespace orcvio
