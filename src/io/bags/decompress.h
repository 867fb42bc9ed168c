#pragma once

#include <string>
#include <string_view>

namespace orcvio {

enum class Compression { kNone, kBzip2, kLz4, kZstd };

/// From its name in a bag. Throws InputError if it is unknown.
Compression compression_named(std::string_view name);

/// Decompresses one stream, and keeps the memory that `result` has. Returns false if the stream is cut off or damaged;
/// `result` then holds what came before. Throws InputError if it grows over the limit on a record.
bool decompress(Compression compression, std::string_view packed, std::string& result);

}  // namespace orcvio
