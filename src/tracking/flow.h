#pragma once

#include <optional>

#include "geometry/types.h"
#include "tracking/pyramid.h"

namespace orcvio {

/// Pyramidal Lucas-Kanade: where `pixel` of one image lies in the other, to about half a pixel. The search begins at
/// `guess` on `top_level`, reaches about 3 * 2^top_level pixels, and ends on level 1.
std::optional<Vector2> find_flow(const Pyramid& from, const Pyramid& to, const Vector2& pixel, const Vector2& guess,
                                 int top_level);

}  // namespace orcvio
