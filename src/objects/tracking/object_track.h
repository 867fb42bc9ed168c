#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "objects/model/fit.h"
#include "objects/tracking/path_slip.h"
#include "orcvio/object.h"

namespace orcvio {

/// One object while it is being seen: its sightings, its fit, and whether it moves.
class ObjectTrack {
 public:
  /// The class must outlive it.
  ObjectTrack(std::int64_t id, const ObjectClass& type) : id_(id), type_(&type) {}

  /// Takes sightings in order of time, and fits again when that is worth it.
  void add(Sighting sighting, double score);
  void add_appearance(std::span<const float> description);

  /// Brings the fit up to date from every first guess.
  void settle();

  /// Takes over an earlier track, and its id, if one still object explains both. Returns whether it did.
  bool absorb(const ObjectTrack& earlier);

  /// Gives each sighting the pose for its stamp, if there is one. The fit moves with the last of them.
  void revise(std::span<const StampedPose> poses);

  /// Adds to each sighting's shift the change for its stamp.
  void shift_path(const std::function<Vector3(Timestamp)>& change);
  /// Its problem as a still object, and the solution so far. Needs a confirmed track.
  [[nodiscard]] StillObject still_object() const;

  /// Whether it has been seen enough, and consistently enough, to be more than a false alarm.
  [[nodiscard]] bool confirmed() const;
  /// Whether it is confirmed, and nothing suggests that it moves or is not of its class.
  [[nodiscard]] bool trusted() const;
  [[nodiscard]] bool moving() const { return motion_.has_value(); }
  /// Whether the last sighting made it search again, which happens ever less often.
  [[nodiscard]] bool just_searched() const { return searched_at_ == observations_; }

  /// Nothing before its first fit.
  [[nodiscard]] std::optional<Vector3> position(Timestamp stamp) const;
  /// These two need a confirmed track.
  [[nodiscard]] Object object() const;
  [[nodiscard]] const Instance& still_instance() const { return fit_.instance; }

  [[nodiscard]] const ObjectClass& type() const { return *type_; }
  [[nodiscard]] std::span<const Sighting> sightings() const { return sightings_; }
  [[nodiscard]] Timestamp last_seen() const { return sightings_.back().stamp; }
  [[nodiscard]] int observations() const { return observations_; }

  /// Whether the filter has had its prior.
  bool prior_used = false;

 private:
  struct Spread {
    Vector3 mean = Vector3::Zero();
    Matrix3 covariance = Matrix3::Zero();
  };

  [[nodiscard]] bool fitted() const { return searched_at_ > 0; }
  [[nodiscard]] Vector3 centre() const { return fit_.instance.world_from_object.translation(); }
  /// Of the sightings' shifts over time, with more weight on the nearer ones.
  [[nodiscard]] Spread shift_spread() const;
  void fit(bool search);
  void move_fits(const Pose& change);

  std::int64_t id_;
  const ObjectClass* type_;
  std::vector<Sighting> sightings_;
  Fit fit_;                    ///< As a still object.
  std::optional<Fit> motion_;  ///< As a moving one, while that is much the better explanation.
  int observations_ = 0;
  int searched_at_ = 0;
  Timestamp first_seen_ = 0;
  Timestamp fitted_at_ = 0;
  double view_since_fit_ = 0;
  double evidence_ = 0;
  std::vector<float> appearance_;
  int appearances_ = 0;
};

}  // namespace orcvio
