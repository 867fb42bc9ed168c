#pragma once

#include <bit>
#include <cstdio>
#include <memory>
#include <type_traits>

#include "io/files.h"

namespace orcvio {

static_assert(std::endian::native == std::endian::little, "numbers are written as they lie in memory");

/// The bytes of the numbers, little-endian and without padding.
template <typename... Numbers>
std::string packed(Numbers... numbers) {
  static_assert((std::is_arithmetic_v<Numbers> && ...));
  std::string bytes;
  (bytes.append(reinterpret_cast<const char*>(&numbers), sizeof numbers), ...);
  return bytes;
}

/// A file that is written piece by piece, and appears when `files` is committed.
/// A failure is an InputError that names it, and so is every call after a failure.
class OutputFile {
 public:
  OutputFile(std::filesystem::path path, StagedFiles& files);

  void write(std::string_view bytes);
  /// Replaces bytes that were written before.
  void overwrite(std::uint64_t offset, std::string_view bytes);
  [[nodiscard]] std::uint64_t size() const { return size_; }
  void close();

 private:
  void check(bool succeeded);

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::uint64_t size_ = 0;
  int error_ = 0;
};

}  // namespace orcvio
