#pragma once

#include <optional>
#include <span>
#include <vector>

#include "objects/model/residuals.h"

namespace orcvio {

/// One residual, scaled by the square root of its weight. An edge and some priors leave the second row empty.
struct Term : KeypointResidual {
  int sighting = -1;  ///< -1 for a prior.
  int keypoint = -1;  ///< -1 unless `by_deformation` is used.
};

/// A problem at one instance.
struct Linearisation {
  std::vector<Term> terms;  ///< All but the priors of the deformations, which `deformation_sigma` describes.
  double cost = 0;          ///< The sum of robust squares, priors included.
  /// The weighted share of the sightings' free edges and keypoints that lie far from the instance.
  double outlier_share = 0;
  /// The weighted share of the sightings in which something hides the instance's foot.
  double hidden_share = 0;
  /// A cost that only chooses among minima, and has no part in finding them.
  double tie_break = 0;
  /// The evidence, as a difference in cost, that the instance's front is not its back. Zero without keypoints.
  double front_evidence = 0;
};

/// What is assumed of an instance besides its class.
struct Assumptions {
  bool moving = false;  ///< At constant velocity.
  /// Errors in the poses make a still object seem to move at a small share of this.
  Vector3 camera_velocity = Vector3::Zero();
  std::optional<double> path_heading = {};  ///< The direction in which the camera passes it.
  std::optional<Level> foot = {};           ///< What it stands on.
  std::optional<Level> top = {};            ///< Where the things stand that it carries.
};

/// The least-squares problem of one object. It refers to the class and the sightings, which must outlive it.
class ObjectProblem {
 public:
  /// Views that are alike, as seen from `centre`, repeat each other's errors, so they share one view's weight.
  ObjectProblem(const ObjectClass& type, std::span<const Sighting> sightings, const Vector3& centre,
                const Assumptions& assumptions = {});

  /// Overwrites `result`, keeping its memory.
  void linearise(const Instance& instance, Linearisation& result) const;

  /// A cheaper likeness of it, in which at most `count` sightings carry the weight of their neighbours.
  [[nodiscard]] ObjectProblem sampled(int count) const;

  [[nodiscard]] const ObjectClass& type() const { return type_; }
  [[nodiscard]] std::span<const Sighting> sightings() const { return sightings_; }
  /// The weighted mean of the sightings' stamps.
  [[nodiscard]] Timestamp middle() const { return middle_; }

 private:
  void add_priors(const Instance& instance, Linearisation& result) const;

  const ObjectClass& type_;
  std::span<const Sighting> sightings_;
  Assumptions assumptions_;
  Timestamp middle_ = 0;
  std::vector<double> box_weights_;
  std::vector<double> keypoint_weights_;
  std::vector<double> depth_weights_;  ///< Empty if no sighting has a depth.
};

}  // namespace orcvio
