#pragma once

// The robust losses of an object's residuals. Each scales a term so that its square has the loss's gradient.

#include <cmath>

#include "objects/model/problem.h"

namespace orcvio {

/// Cauchy's loss halves the weight of a residual of this many sigmas.
constexpr double kCauchyScale = 1.5;
constexpr double kOutlierSigmas = 3.5;

inline double cauchy_cost(double squared) { return square(kCauchyScale) * std::log1p(squared / square(kCauchyScale)); }
inline double cauchy_weight(double squared) { return 1 / (1 + squared / square(kCauchyScale)); }

inline void scale_term(Term& term, double factor) {
  term.value *= factor;
  term.by_core *= factor;
  term.by_deformation *= factor;
}

/// Weighted counts of measurements and of sightings.
struct OutlierTally {
  double all = 0;
  double outliers = 0;
  double views = 0;
  double hidden_feet = 0;

  void count(double squared, double weight) {
    all += weight;
    if (squared > square(kOutlierSigmas)) outliers += weight;
  }
};

/// Applies the weight and Cauchy's loss to the term, and returns its cost.
inline double robustify(Term& term, double weight, OutlierTally& tally) {
  const double squared = term.value.squaredNorm();
  tally.count(squared, weight);
  scale_term(term, std::sqrt(weight * cauchy_weight(squared)));
  return weight * cauchy_cost(squared);
}

/// The loss of an edge that the object sticks out beyond: a mixture of one that touches the object and, with the
/// `prior` chance, one that stops anywhere short of it. Adds to `cost`, and returns the posterior chance of the second.
inline double apply_hidden_loss(Term& term, double prior, double weight, double& cost) {
  // The density of a touching edge over that of a hidden one. It is low because what hides an edge goes on hiding it.
  constexpr double kTouchingOdds = 3;
  const double floor = prior / (1 - prior) / kTouchingOdds;
  const double squared = term.value.squaredNorm();
  const double touching = std::exp(-cauchy_cost(squared) / 2);
  cost -= 2 * weight * std::log((touching + floor) / (1 + floor));
  const double hidden = floor / (touching + floor);
  scale_term(term, std::sqrt(weight * (1 - hidden) * cauchy_weight(squared)));
  return hidden;
}

}  // namespace orcvio
