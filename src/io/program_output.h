#pragma once

#include <cstdio>
#include <optional>
#include <string>
#include <vector>

namespace orcvio {

/// The standard output of another program, which is started without a shell and ends with this object.
class ProgramOutput {
 public:
  /// Throws InputError if it cannot be started.
  explicit ProgramOutput(std::vector<std::string> command);
  ProgramOutput(const ProgramOutput&) = delete;
  ProgramOutput& operator=(const ProgramOutput&) = delete;
  ~ProgramOutput();

  /// A short line, without its end.
  std::optional<std::string> line();
  /// Returns whether there were that many bytes.
  bool read(void* bytes, std::size_t count);

 private:
  int process_ = 0;
  std::FILE* output_ = nullptr;
};

}  // namespace orcvio
