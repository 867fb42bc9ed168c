#pragma once

#include <optional>

#include "core/types.h"
#include "frontend/features/pyramid.h"

namespace orcvio {

/// Pyramidal Kanade-Lucas-Tomasi (KLT) tracking: where `pixel` of one image lies in the other, to about half a pixel.
/// The search begins at `guess` on `top_level`, reaches about 3 * 2^top_level pixels, and ends on level 1.
std::optional<Vector2> track_klt(const Pyramid& from, const Pyramid& to, const Vector2& pixel, const Vector2& guess,
                                 int top_level);

}  // namespace orcvio
