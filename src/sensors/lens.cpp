#include "sensors/lens.h"

#include <cmath>
#include <numbers>

#include "sensors/radial_distortion.h"

// Every model maps a point to normalised coordinates m, and the pixel is focal_length * m + principal_point.

namespace orcvio {
namespace {

using Coefficients = std::array<double, 5>;

/// Normalised coordinates and their derivatives.
struct Normalised {
  Vector2 m;
  Matrix<2, 3> by_point;
};
using ByCoefficients = Matrix<2, 5>;

RadialRatio radial_ratio(const Lens& lens) {
  const Coefficients& c = lens.coefficients;
  if (lens.model == LensModel::kOmnidirectional) return {{c[0], c[1], 0, 0}};
  return {{c[0], c[1], c[4], 0}, {lens.denominator[0], lens.denominator[1], lens.denominator[2], 0}};
}

/// m = (x, y) / divisor, given the divisor's gradient.
std::optional<Normalised> divide(const Vector3& point, double divisor, const Vector3& gradient) {
  if (!(divisor > 1e-9 * point.cwiseAbs().maxCoeff())) return std::nullopt;
  const double inverse = 1 / divisor;
  Normalised result{inverse * point.head<2>(), {}};
  result.by_point = -inverse * result.m * gradient.transpose();
  result.by_point(0, 0) += inverse;
  result.by_point(1, 1) += inverse;
  return result;
}

/// m = radius * (x, y) / r, given the radius's derivatives by r = |(x, y)| and by z.
Normalised spread(const Vector3& point, double r, double radius, double by_r, double by_z) {
  const bool on_axis = r < 1e-9 * std::abs(point.z());
  const double scale = on_axis ? by_r : radius / r;
  const Vector2 direction = on_axis ? Vector2::Zero() : Vector2(point.head<2>() / r);
  Normalised result{scale * point.head<2>(), {}};
  result.by_point << scale * Matrix2::Identity() + (by_r - scale) * direction * direction.transpose(), by_z * direction;
  return result;
}

/// Radial-tangential distortion with p1 and p2 from `c`.
Vector2 distort(const Vector2& m, const RadialRatio& radial, const Coefficients& c, Matrix2& jacobian) {
  const double x = m.x();
  const double y = m.y();
  const double s = m.squaredNorm();
  const double factor = radial.factor(s);
  const double growth = 2 * radial.by_s(s);
  const double cross = growth * x * y + 2 * c[2] * x + 2 * c[3] * y;
  jacobian << factor + growth * x * x + 2 * c[2] * y + 6 * c[3] * x, cross,  //
      cross, factor + growth * y * y + 6 * c[2] * y + 2 * c[3] * x;
  return {factor * x + 2 * c[2] * x * y + c[3] * (s + 2 * x * x),
          factor * y + c[2] * (s + 2 * y * y) + 2 * c[3] * x * y};
}

ByCoefficients distortion_by_coefficients(const Vector2& m, const RadialRatio& radial) {
  const double s = m.squaredNorm();
  const Vector2 by_k1 = s / radial.below.factor(s) * m;
  const double xy = 2 * m.x() * m.y();
  ByCoefficients result;
  result << by_k1, s * by_k1, Vector2(xy, s + 2 * square(m.y())), Vector2(s + 2 * square(m.x()), xy), s * s * by_k1;
  return result;
}

/// The cosine of the widest ray is -limit for a unified model with this alpha (Usenko, Demmel and Cremers, 2018).
double unified_limit(double alpha) { return alpha <= 0.5 ? alpha / (1 - alpha) : (1 - alpha) / alpha; }

std::optional<Normalised> radial_tangential(const Lens& lens, const Vector3& p, ByCoefficients* by_c) {
  const RadialRatio radial = radial_ratio(lens);
  const std::optional<Normalised> flat = divide(p, p.z(), Vector3::UnitZ());
  if (!flat || !radial.rises_until(flat->m.squaredNorm())) return std::nullopt;
  if (by_c != nullptr) *by_c = distortion_by_coefficients(flat->m, radial);
  Matrix2 by_flat;
  const Vector2 m = distort(flat->m, radial, lens.coefficients, by_flat);
  return Normalised{m, by_flat * flat->by_point};
}

std::optional<Normalised> omnidirectional(const Lens& lens, const Vector3& p, ByCoefficients* by_c) {
  const RadialRatio radial = radial_ratio(lens);
  const double xi = lens.coefficients[4];
  const double range = p.norm();
  if (!(p.z() > -std::min(xi, 1 / std::abs(xi)) * range)) return std::nullopt;
  const double divisor = p.z() + xi * range;
  const std::optional<Normalised> flat = divide(p, divisor, Vector3::UnitZ() + xi / range * p);
  if (!flat || !radial.rises_until(flat->m.squaredNorm())) return std::nullopt;
  Matrix2 by_flat;
  const Vector2 m = distort(flat->m, radial, lens.coefficients, by_flat);
  if (by_c != nullptr) {
    *by_c = distortion_by_coefficients(flat->m, radial);
    by_c->col(4) = -range / divisor * by_flat * flat->m;
  }
  return Normalised{m, by_flat * flat->by_point};
}

std::optional<Normalised> equidistant(const Coefficients& c, const Vector3& p, ByCoefficients* by_c) {
  const RadialPolynomial polynomial{c[0], c[1], c[2], c[3]};
  const double r = p.head<2>().norm();
  const double angle = std::atan2(r, p.z());
  const double s = angle * angle;
  if (!(angle < 0.99 * std::numbers::pi) || !polynomial.rises_until(s)) return std::nullopt;
  const double slope = polynomial.slope(s) / p.squaredNorm();
  const Normalised result = spread(p, r, angle * polynomial.factor(s), slope * p.z(), -slope * r);
  if (by_c != nullptr) {
    *by_c = result.m / polynomial.factor(s) * Matrix<1, 5>(s, s * s, s * s * s, s * s * s * s, 0);
  }
  return result;
}

std::optional<Normalised> field_of_view(const Coefficients& c, const Vector3& p, ByCoefficients* by_c) {
  const double w = c[0];
  if (std::abs(w) < 1e-6) return divide(p, p.z(), Vector3::UnitZ());
  const double stretch = 2 * std::tan(w / 2);
  const double r = p.head<2>().norm();
  const double angle = std::atan2(stretch * r, p.z());
  if (!(std::abs(angle) < 0.99 * std::numbers::pi)) return std::nullopt;
  const double slope = 1 / (w * (square(stretch * r) + square(p.z())));
  const Normalised result = spread(p, r, angle / w, slope * stretch * p.z(), -slope * stretch * r);
  if (by_c != nullptr) by_c->col(0) = slope * p.z() * (1 + square(stretch / 2)) * p.head<2>() - result.m / w;
  return result;
}

std::optional<Normalised> double_sphere(const Coefficients& c, const Vector3& p, ByCoefficients* by_c) {
  const double xi = c[0];
  const double alpha = c[1];
  const double range = p.norm();
  const Vector3 shifted(p.x(), p.y(), p.z() + xi * range);
  const double shifted_range = shifted.norm();
  if (!(shifted.z() > -unified_limit(alpha) * shifted_range) || !(range + xi * p.z() > 0)) return std::nullopt;
  const double divisor = alpha * shifted_range + (1 - alpha) * shifted.z();
  const Vector3 by_shifted = alpha / shifted_range * shifted + (1 - alpha) * Vector3::UnitZ();
  std::optional<Normalised> result = divide(p, divisor, by_shifted + by_shifted.z() * xi / range * p);
  if (result && by_c != nullptr) {
    by_c->leftCols<2>() = -result->m / divisor * Matrix<1, 2>(by_shifted.z() * range, shifted_range - shifted.z());
  }
  return result;
}

std::optional<Normalised> extended_unified(const Coefficients& c, const Vector3& p, ByCoefficients* by_c) {
  const double alpha = c[0];
  const double beta = c[1];
  const double r2 = p.head<2>().squaredNorm();
  const double range = std::sqrt(beta * r2 + square(p.z()));
  if (!(p.z() > -unified_limit(alpha) * range)) return std::nullopt;
  const double divisor = alpha * range + (1 - alpha) * p.z();
  const Vector3 gradient = alpha / range * Vector3(beta * p.x(), beta * p.y(), p.z()) + (1 - alpha) * Vector3::UnitZ();
  std::optional<Normalised> result = divide(p, divisor, gradient);
  if (result && by_c != nullptr) {
    by_c->leftCols<2>() = -result->m / divisor * Matrix<1, 2>(range - p.z(), alpha * r2 / (2 * range));
  }
  return result;
}

/// `by_coefficients`, if given, must start as zero.
std::optional<Normalised> normalise(const Lens& lens, const Vector3& point, ByCoefficients* by_coefficients) {
  switch (lens.model) {
    case LensModel::kRadialTangential:
      return radial_tangential(lens, point, by_coefficients);
    case LensModel::kEquidistant:
      return equidistant(lens.coefficients, point, by_coefficients);
    case LensModel::kFieldOfView:
      return field_of_view(lens.coefficients, point, by_coefficients);
    case LensModel::kDoubleSphere:
      return double_sphere(lens.coefficients, point, by_coefficients);
    case LensModel::kExtendedUnified:
      return extended_unified(lens.coefficients, point, by_coefficients);
    case LensModel::kOmnidirectional:
      return omnidirectional(lens, point, by_coefficients);
  }
  return std::nullopt;
}

// The inverses return NaN where there is no ray.

constexpr int kNewtonSteps = 30;
constexpr double kNewtonTolerance = 1e-11;

Vector2 undistort(const Lens& lens, const Vector2& distorted) {
  const RadialRatio radial = radial_ratio(lens);
  Vector2 m = distorted;
  for (int step = 0; step < kNewtonSteps; ++step) {
    if (!radial.rises_until(m.squaredNorm())) {
      m *= 0.8;
      continue;
    }
    Matrix2 jacobian;
    const Vector2 error = distort(m, radial, lens.coefficients, jacobian) - distorted;
    if (error.squaredNorm() < square(kNewtonTolerance)) return m;
    m -= jacobian.inverse() * error;
  }
  return Vector2::Constant(NAN);
}

double equidistant_angle(const Coefficients& c, double radius) {
  const RadialPolynomial polynomial{c[0], c[1], c[2], c[3]};
  double angle = radius;
  for (int step = 0; step < kNewtonSteps; ++step) {
    if (!polynomial.rises_until(angle * angle)) {
      angle *= 0.8;
      continue;
    }
    const double error = angle * polynomial.factor(angle * angle) - radius;
    if (std::abs(error) < kNewtonTolerance) return angle;
    angle -= error / polynomial.slope(angle * angle);
  }
  return NAN;
}

Vector3 ray_at_angle(const Vector2& m, double angle, double stretch) {
  if (!(std::abs(angle) < 0.99 * std::numbers::pi)) return Vector3::Constant(NAN);
  const Vector2 sideways = std::sin(angle) / stretch * m.normalized();
  return {sideways.x(), sideways.y(), std::cos(angle)};
}

Vector3 unified_ray(const Vector2& m, double alpha, double beta) {
  const double s = beta * m.squaredNorm();
  return {m.x(), m.y(), (1 - alpha * alpha * s) / (alpha * std::sqrt(1 - (2 * alpha - 1) * s) + 1 - alpha)};
}

/// Where a ray from (0, 0, -xi) leaves the unit sphere.
Vector3 onto_sphere(const Vector3& ray, double xi) {
  const double root = std::sqrt(square(ray.z()) + (1 - xi * xi) * ray.head<2>().squaredNorm());
  return (xi * ray.z() + root) / ray.squaredNorm() * ray - xi * Vector3::UnitZ();
}

Vector3 ray_through(const Lens& lens, const Vector2& m) {
  const Coefficients& c = lens.coefficients;
  switch (lens.model) {
    case LensModel::kRadialTangential:
      return undistort(lens, m).homogeneous();
    case LensModel::kEquidistant:
      return ray_at_angle(m, equidistant_angle(c, m.norm()), 1);
    case LensModel::kFieldOfView:
      if (std::abs(c[0]) < 1e-6) return m.homogeneous();
      return ray_at_angle(m, m.norm() * c[0], 2 * std::tan(c[0] / 2));
    case LensModel::kDoubleSphere:
      return onto_sphere(unified_ray(m, c[1], 1), c[0]);
    case LensModel::kExtendedUnified:
      return unified_ray(m, c[0], c[1]);
    case LensModel::kOmnidirectional:
      return onto_sphere(undistort(lens, m).homogeneous(), c[4]);
  }
  return Vector3::Constant(NAN);
}

}  // namespace

// These two run for every feature of every frame. Inlined whole, they keep their small matrices in registers.

[[gnu::flatten]] std::optional<Vector2> project(const Lens& lens, const Vector3& point, Matrix<2, 3>* jacobian) {
  const std::optional<Normalised> normalised = normalise(lens, point, nullptr);
  if (!normalised || !std::isfinite(normalised->m.sum())) return std::nullopt;
  if (jacobian != nullptr) *jacobian = lens.focal_length.asDiagonal() * normalised->by_point;
  return Vector2(lens.focal_length.cwiseProduct(normalised->m) + lens.principal_point);
}

[[gnu::flatten]] std::optional<Vector3> unproject(const Lens& lens, const Vector2& pixel) {
  const Vector3 ray = ray_through(lens, (pixel - lens.principal_point).cwiseQuotient(lens.focal_length));
  if (!std::isfinite(ray.sum())) return std::nullopt;
  return ray.normalized();
}

Matrix<2, kLensParameters> lens_jacobian(const Lens& lens, const Vector3& point) {
  Matrix<2, kLensParameters> jacobian = Matrix<2, kLensParameters>::Zero();
  ByCoefficients by_coefficients = ByCoefficients::Zero();
  if (const std::optional<Normalised> normalised = normalise(lens, point, &by_coefficients)) {
    jacobian.leftCols<2>().diagonal() = normalised->m;
    jacobian.middleCols<2>(2).setIdentity();
    jacobian.rightCols<5>() = lens.focal_length.asDiagonal() * by_coefficients;
  }
  return jacobian;
}

}  // namespace orcvio
