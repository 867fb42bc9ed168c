#pragma once

#include <algorithm>

namespace orcvio {

/// The radial distortion r (1 + k1 r^2 + k2 r^4 + k3 r^6 + k4 r^8), as a function of s = r^2.
struct RadialPolynomial {
  double k1, k2, k3, k4;

  [[nodiscard]] double factor(double s) const { return 1 + s * (k1 + s * (k2 + s * (k3 + s * k4))); }
  [[nodiscard]] double by_s(double s) const { return k1 + s * (2 * k2 + s * (3 * k3 + s * 4 * k4)); }
  [[nodiscard]] double slope(double s) const { return 1 + s * (3 * k1 + s * (5 * k2 + s * (7 * k3 + s * 9 * k4))); }

  /// Past its first maximum the polynomial folds back, and would put far-off points inside the image.
  [[nodiscard]] bool rises_until(double s) const {
    const RadialPolynomial falling{std::min(k1, 0.0), std::min(k2, 0.0), std::min(k3, 0.0), std::min(k4, 0.0)};
    if (falling.slope(s) > 0) return true;
    // The probes thin out towards the axis geometrically, so that a fold is found however far beyond it s lies.
    for (int probe = 0; probe < 200; ++probe, s *= 0.85) {
      if (!(slope(s) > 0)) return false;
      if (falling.slope(s) > 0) return true;
    }
    return false;
  }
};

/// The radial factor of OpenCV's rational model, (1 + k1 s + k2 s^2 + k3 s^3) / (1 + k4 s + k5 s^2 + k6 s^3).
struct RadialRatio {
  RadialPolynomial above;
  RadialPolynomial below = {};

  /// Most lenses have no denominator, and are spared its divisions.
  [[nodiscard]] bool is_polynomial() const { return below.k1 == 0 && below.k2 == 0 && below.k3 == 0; }
  [[nodiscard]] double factor(double s) const {
    return is_polynomial() ? above.factor(s) : above.factor(s) / below.factor(s);
  }
  [[nodiscard]] double by_s(double s) const {
    return is_polynomial() ? above.by_s(s) : (above.by_s(s) - factor(s) * below.by_s(s)) / below.factor(s);
  }

  [[nodiscard]] bool rises_until(double s) const {
    constexpr double kNearAxis = 1e-2;
    if (is_polynomial()) return above.rises_until(s);
    for (int probe = 0; probe < 200; ++probe, s *= 0.85) {
      if (!(below.factor(s) > 0) || !(factor(s) + 2 * s * by_s(s) > 0)) return false;
      if (s < kNearAxis) return true;
    }
    return false;
  }
};

}  // namespace orcvio
