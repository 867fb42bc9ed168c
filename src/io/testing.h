#pragma once

// Helpers for tests of readers.

#include <fstream>
#include <string>
#include <string_view>

#include "core/testing.h"
#include "orcvio/error.h"

namespace orcvio::testing {

/// Writes the bytes, and returns the path.
inline std::filesystem::path file_with(const std::filesystem::path& path, std::string_view bytes) {
  std::filesystem::create_directories(path.parent_path());
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

/// The message of the InputError that the action throws.
template <typename Action>
std::string refusal_of(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

}  // namespace orcvio::testing

#define EXPECT_REFUSED(statement, part) \
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, part, ::orcvio::testing::refusal_of([&] { statement; }))
