#include "tools/report/palette.h"

#include <array>
#include <utility>

namespace orcvio {

Colour class_colour(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, Colour>, 6> kBuiltIn = {{{"car", {90, 162, 255}},
                                                                            {"door", {190, 142, 255}},
                                                                            {"barrier", {255, 158, 74}},
                                                                            {"chair", {160, 216, 96}},
                                                                            {"monitor", {255, 128, 188}},
                                                                            {"bicycle", {245, 214, 78}}}};
  constexpr std::array<Colour, 7> kOthers = {{{112, 214, 240},
                                              {226, 178, 140},
                                              {146, 152, 246},
                                              {232, 132, 232},
                                              {198, 204, 132},
                                              {240, 150, 140},
                                              {140, 204, 168}}};
  for (const auto& [known, colour] : kBuiltIn) {
    if (known == name) return colour;
  }
  std::uint32_t hash = 0;  // std::hash may differ from one library to the next.
  for (const unsigned char letter : name) hash = 31 * hash + letter;
  return kOthers[hash % kOthers.size()];
}

}  // namespace orcvio
