#pragma once

#include <string>
#include <string_view>

#include "core/testing.h"

namespace orcvio {

/// Feeds bytes to one of the readers, as the file that it expects. Each has a folder of its name in fuzz/seeds.
class ParserHarness {
 public:
  /// Throws std::out_of_range if there is no such parser.
  explicit ParserHarness(const std::string& name);

  /// Returns false if they are refused with an InputError. Any other exception is a fault of the reader.
  [[nodiscard]] bool accepts(std::string_view bytes) const;

 private:
  testing::ScratchFolder folder_;
  const struct Parser& parser_;
};

}  // namespace orcvio
