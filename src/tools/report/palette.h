#pragma once

#include <cstdint>
#include <string_view>

namespace orcvio {

struct Colour {
  std::uint8_t red = 0;
  std::uint8_t green = 0;
  std::uint8_t blue = 0;
};

/// The same name has the same colour in every run and every kind of output.
Colour class_colour(std::string_view name);

}  // namespace orcvio
