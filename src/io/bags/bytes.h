#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "orcvio/error.h"

namespace orcvio {

/// Bytes that contradict their format. Unlike other InputErrors, reading can go on past them.
class Damage : public InputError {
 public:
  explicit Damage(const std::string& cause) : InputError(cause) {}
};

/// Takes numbers and strings from the front of some bytes, and throws Damage rather than pass their end.
class ByteReader {
 public:
  /// Numbers start at a multiple of their size or of `alignment`, whichever is less.
  explicit ByteReader(std::string_view bytes, std::endian order = std::endian::little, std::size_t alignment = 1)
      : bytes_(bytes), order_(order), alignment_(alignment) {}

  [[nodiscard]] bool empty() const { return position_ == bytes_.size(); }
  [[nodiscard]] std::size_t position() const { return position_; }

  std::string_view take(std::uint64_t count) {
    if (count > bytes_.size() - position_) throw Damage("it is cut short");
    position_ += count;
    return bytes_.substr(position_ - count, count);
  }

  template <typename Number>
  Number number() {
    const std::size_t boundary = std::min(sizeof(Number), alignment_);
    take((boundary - position_ % boundary) % boundary);
    std::array<char, sizeof(Number)> raw{};
    std::memcpy(raw.data(), take(raw.size()).data(), raw.size());
    if (order_ != std::endian::native) std::reverse(raw.begin(), raw.end());
    return std::bit_cast<Number>(raw);
  }

  /// Bytes that follow their 32-bit count.
  std::string_view counted() { return take(number<std::uint32_t>()); }

 private:
  std::string_view bytes_;
  std::endian order_;
  std::size_t alignment_;
  std::size_t position_ = 0;
};

}  // namespace orcvio
