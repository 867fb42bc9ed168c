#pragma once

// Evidence is the natural logarithm of how much likelier something is if two objects are one object than if they
// stand there by chance. Independent pieces add up.

#include <span>

#include "mapping/mapped_object.h"

namespace orcvio::mapping {

/// Of an object that one visit has and the other, which looked there too, has not.
constexpr double kMissEvidence = -0.7;

/// From where two objects stand and how they are turned. `spacing` is how far apart objects are around them.
/// Minus infinity if they are too far apart to be one.
double pose_evidence(const Vector3& offset, const Matrix3& covariance, double turn, double turn_variance,
                     double spacing);

/// Whether class, size or appearance rule out that they are one object.
bool unlike(const MappedObject& a, const MappedObject& b);

/// Weighs how much an object resembles another against how much it resembles the crowd. Among identical objects
/// resemblance therefore counts for nothing, and a rare size or colour counts for much.
class Similarity {
 public:
  /// The object must outlive it.
  Similarity(const MappedObject& mapped, std::span<const MappedObject* const> crowd);

  [[nodiscard]] double evidence(const MappedObject& other) const;

 private:
  /// A likelihood, summed over the crowd.
  struct Tally {
    double sum = 0;
    int count = 0;

    [[nodiscard]] double evidence(double likelihood) const;
  };

  const MappedObject* mapped_;
  Tally size_;
  Tally look_;
};

}  // namespace orcvio::mapping
