#pragma once

// The lens models. A new one needs a value of LensModel (orcvio/calibration.h), its projection in lens.cpp, its ranges
// in validation.cpp, its names in io/calibration and python/bindings, and a case in lens_test.cpp. Also check the prior
// on its coefficients in Msckf::set_prior, and the simulator's list in tools/simulation/rig.cpp.

#include <optional>

#include "core/types.h"
#include "orcvio/calibration.h"

namespace orcvio {

/// Focal length (2), principal point (2) and coefficients (5).
constexpr int kLensParameters = 9;

/// The pixel of a point in the camera's frame, which may lie outside the image; nothing where the model does not hold.
/// `jacobian` receives the derivative by the point.
std::optional<Vector2> project(const Lens& lens, const Vector3& point, Matrix<2, 3>* jacobian = nullptr);

/// The unit ray through a pixel. With a wide lens its z may be negative.
std::optional<Vector3> unproject(const Lens& lens, const Vector2& pixel);

/// The derivative of `project` by the lens's parameters. Coefficients that the model lacks get zero columns.
Matrix<2, kLensParameters> lens_jacobian(const Lens& lens, const Vector3& point);

/// Whether the pixel is at least `margin` inside the image.
inline bool in_image(const Lens& lens, const Vector2& pixel, double margin = 0) {
  return pixel.x() >= margin && pixel.y() >= margin && pixel.x() <= lens.width - 1 - margin &&
         pixel.y() <= lens.height - 1 - margin;
}

/// Throws InputError unless every number in the calibration is usable.
void validate(const Calibration& calibration);

}  // namespace orcvio
