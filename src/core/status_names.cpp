#include <array>

#include "orcvio/estimate.h"

namespace orcvio {

std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 4> kNames = {"starting", "tracking", "degraded", "lost"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::string_view to_string(Reason reason) {
  constexpr std::array<std::string_view, 7> kNames = {"",
                                                      "scale unknown",
                                                      "motion uncertain",
                                                      "too few features",
                                                      "images and IMU disagree",
                                                      "objects disagree with the scale",
                                                      "no recent data"};
  return kNames.at(static_cast<std::size_t>(reason));
}

}  // namespace orcvio
