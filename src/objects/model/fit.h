#pragma once

#include "objects/model/problem.h"

namespace orcvio {

struct Fit {
  Instance instance;
  CoreMatrix covariance = CoreMatrix::Identity();
  double cost = 0;
  double outlier_share = 0;
  double hidden_share = 0;
  bool converged = false;
};

/// An object tells nothing of the scale if its foot is hidden in more than this share of its sightings.
constexpr double kMostHiddenForScale = 0.5;

/// Minimises Eq. (17) by Levenberg-Marquardt from `start`, with the deformations marginalised. Turns the object round
/// if most keypoints say so.
Fit refine_object(const ObjectProblem& problem, const Instance& start, int iterations);

/// The best fit from every first guess.
Fit search_object(const ObjectProblem& problem);

/// The covariance of position, heading and size, as `Object` has it.
Matrix<7, 7> box_covariance(const Fit& fit);

}  // namespace orcvio
