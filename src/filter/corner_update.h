#pragma once

#include <map>

#include "filter/corners.h"
#include "filter/pose_information.h"
#include "filter/update.h"

namespace orcvio {

/// How a frame's corners fared at the gate.
struct CornerReport {
  int accepted = 0;
  int rejected = 0;
  std::vector<std::int64_t> outliers;  ///< Corners still in view that are not worth following.
};

/// Turns corners into rows for the update. Each sighting is used once: as one of a landmark, or with the rest of its
/// track when that ends or is about to outlive the window.
class CornerUpdate {
 public:
  explicit CornerUpdate(const FilterOptions& options) : options_(options), pixel_noise_(options.pixel_noise) {}

  /// Appends those sightings of landmarks from the newest clone that pass the gate, and removes the landmarks that are
  /// gone. Returns false if many fail. It may be repeated with another covariance.
  bool gate_landmarks(State& state, const CornerFrame& frame, SparseRows& rows);
  /// Acts on the last verdicts: a landmark that keeps failing is removed.
  void settle_landmarks(State& state, CornerReport& report);

  /// Extends the tracks with a keyframe, which is the newest clone.
  void record(const State& state, const CornerFrame& frame);

  /// Appends what the ripe tracks say, and makes landmarks of the best. With `everything`, all tracks are ripe, and
  /// the clones count as right in the gate.
  void use_tracks(State& state, bool everything, SparseRows& rows, CornerReport& report);

  /// One over the distance to a typical corner.
  [[nodiscard]] double typical_inverse_depth() const { return typical_inverse_depth_; }
  void set_typical_inverse_depth(double value) { typical_inverse_depth_ = value; }

  void set_pixel_noise(double value) { pixel_noise_ = value; }
  [[nodiscard]] double pixel_noise() const { return pixel_noise_; }

 private:
  struct TrackPoint {
    Timestamp stamp;
    Vector2 pixel;
    Vector3 ray;
  };
  using Track = std::vector<TrackPoint>;

  bool fit_track(const State& state, const CameraSet& rig, const Track& track);
  [[nodiscard]] double pixel_noise_vote() const;
  void adapt_pixel_noise(double votes);
  bool passes_gate(const State& state, bool clones_are_right);
  [[nodiscard]] bool fit_makes_a_landmark() const;
  void append_information(const State& state, SparseRows& rows);

  FilterOptions options_;
  std::map<std::int64_t, Track> tracks_;
  double typical_inverse_depth_ = 0.2;
  double pixel_noise_;
  std::vector<std::int64_t> failed_;  ///< Landmarks, by the last verdicts.

  // Working memory.
  std::vector<Pose> cameras_;
  std::vector<PointView> views_;
  PointFit fit_;
  PoseInformation information_;
  SparseRows gate_rows_;
  Updater gate_;
};

}  // namespace orcvio
