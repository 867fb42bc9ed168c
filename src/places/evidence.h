#pragma once

// Evidence is the natural logarithm of how much likelier something is if two landmarks are one object than if they
// stand there by chance. Independent pieces add up.

#include <span>

#include "places/landmark.h"

namespace orcvio::places {

/// Of an object that one visit has and the other, which looked there too, has not.
constexpr double kMissEvidence = -0.7;

/// From where two landmarks stand and how they are turned. `spacing` is how far apart objects are around them.
/// Minus infinity if they are too far apart to be one.
double pose_evidence(const Vector3& offset, const Matrix3& covariance, double turn, double turn_variance,
                     double spacing);

/// Whether class, size or appearance rule out that they are one object.
bool unlike(const Landmark& a, const Landmark& b);

/// Weighs how much a landmark resembles another against how much it resembles the crowd. Among identical objects
/// resemblance therefore counts for nothing, and a rare size or colour counts for much.
class Resemblance {
 public:
  /// The landmark must outlive it.
  Resemblance(const Landmark& landmark, std::span<const Landmark* const> crowd);

  [[nodiscard]] double evidence(const Landmark& other) const;

 private:
  /// A likelihood, summed over the crowd.
  struct Tally {
    double sum = 0;
    int count = 0;

    [[nodiscard]] double evidence(double likelihood) const;
  };

  const Landmark* landmark_;
  Tally size_;
  Tally look_;
};

}  // namespace orcvio::places
