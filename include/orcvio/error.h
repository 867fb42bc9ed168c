#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

namespace orcvio {

/// A file, option or argument that cannot be used. The message names the place and the cause.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}
  InputError(const std::filesystem::path& file, const std::string& cause) : InputError(file.string() + ": " + cause) {}
  InputError(const std::filesystem::path& file, std::size_t line, const std::string& cause)
      : InputError(file.string() + ":" + std::to_string(line) + ": " + cause) {}
};

}  // namespace orcvio
