#include "mapping/evidence.h"

#include <cmath>
#include <numbers>

#include "frontend/detection/appearance.h"
#include "mapping/alignment.h"

namespace orcvio::mapping {
namespace {

double size_chi_square(const MappedObject& a, const MappedObject& b) {
  return ((a.log_size - b.log_size).array().square() / (a.log_size_variance + b.log_size_variance).array()).sum();
}

double size_likelihood(const MappedObject& a, const MappedObject& b) {
  return std::exp(-size_chi_square(a, b) / 2) / std::sqrt((a.log_size_variance + b.log_size_variance).prod());
}

bool both_have_looks(const MappedObject& a, const MappedObject& b) {
  return !a.appearance.empty() && a.appearance.size() == b.appearance.size();
}

double look_likelihood(const MappedObject& a, const MappedObject& b) {
  constexpr double kLookSigma = 0.2;
  return std::exp(-square(appearance_distance(a.appearance, b.appearance) / kLookSigma) / 2);
}

}  // namespace

double pose_evidence(const Vector3& offset, const Matrix3& covariance, double turn, double turn_variance,
                     double spacing) {
  constexpr double kGate = 25;
  constexpr double kWrongHeadings = 0.25;
  const double chi_square = offset.dot(covariance.inverse() * offset);
  if (!(chi_square < kGate)) return -std::numeric_limits<double>::infinity();

  // Objects stand in rows on one floor, so height and offset from the row agree even by chance. Only the position
  // along the row counts in favour, and the other two are allowed their usual error.
  constexpr double kUsualError = 0.9;
  const double sigma = std::sqrt((covariance(0, 0) + covariance(1, 1)) / 2);
  const double place = std::log(spacing / (std::sqrt(2 * std::numbers::pi) * sigma)) + kUsualError -
                       (kTailFreedom + 3) / 2 * std::log1p(chi_square / kTailFreedom);

  // Chance lines things up too, and front and back are often confused: a heading can only count against.
  const double agreement = std::exp(-square(std::remainder(turn, std::numbers::pi)) / (8 * turn_variance));
  return place + std::log(kWrongHeadings + (1 - kWrongHeadings) * agreement);
}

bool unlike(const MappedObject& a, const MappedObject& b) {
  constexpr double kSizeGate = 16;
  constexpr double kLookGate = 0.65;
  return a.type != b.type || size_chi_square(a, b) > kSizeGate ||
         appearance_distance(a.appearance, b.appearance) > kLookGate;
}

Similarity::Similarity(const MappedObject& mapped, std::span<const MappedObject* const> crowd) : mapped_(&mapped) {
  for (const MappedObject* other : crowd) {
    if (other == &mapped || other->type != mapped.type) continue;
    size_.sum += size_likelihood(mapped, *other);
    ++size_.count;
    if (!both_have_looks(mapped, *other)) continue;
    look_.sum += look_likelihood(mapped, *other);
    ++look_.count;
  }
}

double Similarity::evidence(const MappedObject& other) const {
  const double look = both_have_looks(*mapped_, other) ? look_.evidence(look_likelihood(*mapped_, other)) : 0;
  return size_.evidence(size_likelihood(*mapped_, other)) + look;
}

double Similarity::Tally::evidence(double likelihood) const {
  constexpr double kChanged = 0.25;  // Measured badly, or another object in the same parking space.
  constexpr double kTiny = 1e-12;
  const double ratio = (count + 1) * likelihood / (sum + likelihood + kTiny);
  return std::log(kChanged + (1 - kChanged) * ratio);
}

}  // namespace orcvio::mapping
