#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "objects/model/fit.h"
#include "objects/tracking/path_slip.h"
#include "objects/tracking/surroundings.h"
#include "orcvio/object.h"

namespace orcvio {

/// One object while it is being seen: its sightings, its fit, and whether it moves.
class ObjectTrack {
 public:
  /// The class must outlive it.
  ObjectTrack(std::int64_t id, const ObjectClass& type) : id_(id), type_(&type) {}

  /// Takes sightings in order of time, each with its evidence that there is such an object. Fits again when they have
  /// told something new.
  void add(Sighting sighting, const ObjectClass& label, double evidence, std::span<const Neighbour> neighbours);
  void add_appearance(std::span<const float> description);

  /// Fits it again after its poses have changed, and from every first guess if that fits badly.
  void settle();
  /// Gives an object that may be mapped its last fit: from every first guess, among the neighbours as they now are.
  void finish(std::span<const Neighbour> neighbours);

  /// Takes over another track if one still object explains both, and returns whether it did. It gets the older id, and
  /// the class that has the most evidence.
  bool absorb(const ObjectTrack& other);

  /// Gives each sighting the pose for its stamp, if there is one. The fit moves with the last of them.
  void revise(std::span<const StampedPose> poses);

  /// Adds to each sighting's shift the change for its stamp.
  void shift_path(const std::function<Vector3(Timestamp)>& change);
  /// Its problem as a still object, and the solution so far. Needs a confirmed track.
  [[nodiscard]] StillObject still_object() const;

  /// Whether it has been seen enough, and consistently enough, to be more than a false alarm.
  [[nodiscard]] bool confirmed() const;
  /// Whether it is confirmed, and its size can tell the scale: nothing suggests that it moves or is not of its class.
  [[nodiscard]] bool trusted() const;
  [[nodiscard]] bool moving() const { return motion_.has_value(); }
  /// Whether the last sighting made it search again, which happens ever less often.
  [[nodiscard]] bool just_searched() const { return searched_at_ == observations_; }

  /// Before its first fit, only a depth can tell.
  [[nodiscard]] std::optional<Vector3> position(Timestamp stamp) const;
  /// These three need a confirmed track.
  [[nodiscard]] Neighbour as_neighbour() const;
  [[nodiscard]] Object object() const;
  [[nodiscard]] const Instance& still_instance() const { return fit_.instance; }

  [[nodiscard]] std::int64_t id() const { return id_; }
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
  [[nodiscard]] double least_evidence() const;
  [[nodiscard]] bool has_news() const;
  [[nodiscard]] bool is_placed() const;
  [[nodiscard]] double parallax() const;
  [[nodiscard]] bool may_be(const ObjectTrack& other) const;
  [[nodiscard]] bool is_explained_by(const ObjectClass& type, const Instance& instance) const;
  void fit(bool search);
  void vote(const ObjectClass& label, double evidence);
  void move_fits(const Pose& change);

  std::int64_t id_;
  const ObjectClass* type_;
  std::vector<Sighting> sightings_;
  Fit fit_;                    ///< As a still object.
  std::optional<Fit> motion_;  ///< As a moving one, while that is much the better explanation.
  Assumptions levels_;
  std::vector<std::pair<const ObjectClass*, double>> votes_;  ///< The evidence for each class.
  std::vector<Timestamp> stamps_;                             ///< Of its latest sightings, those thinned out too.
  int observations_ = 0;
  int searched_at_ = 0;
  bool placed_ = false;  ///< Whether the fit is good enough for the map.
  Timestamp first_seen_ = 0;
  Timestamp fitted_at_ = 0;
  double view_since_fit_ = 0;
  double evidence_ = 0;
  std::vector<float> appearance_;
  int appearances_ = 0;
};

}  // namespace orcvio
