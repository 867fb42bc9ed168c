#pragma once

// The wire format of protocol buffers.

#include <cstdint>
#include <string_view>
#include <vector>

namespace orcvio::dnn {

struct BrokenMessage {};

struct WireField {
  std::uint64_t number = 0;
  std::int64_t integer = 0;
  std::string_view content;  ///< Of a string, a message, a packed list or a floating-point number.
  bool is_integer = false;

  /// A list of integers may come as many fields, or packed into one.
  void append_to(std::vector<std::int64_t>& list) const;
};

/// Throws BrokenMessage.
std::vector<WireField> wire_fields(std::string_view bytes);

}  // namespace orcvio::dnn
