#pragma once

#include <map>

#include "filter/corners.h"
#include "filter/pose_information.h"
#include "filter/track_noise_tuner.h"
#include "filter/update.h"

namespace orcvio {

/// How a frame's corners fared at the gate.
struct CornerReport {
  int accepted = 0;
  int with_depth = 0;  ///< Those of the accepted whose parallax shows a depth, and so tests the velocity.
  int rejected = 0;
  std::vector<std::int64_t> outliers;  ///< Corners still in view that are not worth following.
};

/// Turns corners into rows for the update. Each sighting is used once: as one of a landmark, or with the rest of its
/// track when that ends or is about to outlive the window.
class CornerUpdate {
 public:
  CornerUpdate(const FilterOptions& options, const TrackNoise& noise, double typical_inverse_depth)
      : options_(options), tuner_(noise, options.pixel_noise), typical_inverse_depth_(typical_inverse_depth) {}

  /// Appends those sightings of landmarks from the newest clone that pass the gate, and removes the landmarks that are
  /// gone or keep failing.
  void observe_landmarks(State& state, const CornerFrame& frame, SparseRows& rows, CornerReport& report);

  /// Extends the tracks with a keyframe, which is the newest clone.
  void record(const State& state, const CornerFrame& frame);

  /// Appends what the ripe tracks say, and makes landmarks of the best.
  void use_tracks(State& state, SparseRows& rows, CornerReport& report);
  /// For tracks whose information the clones already hold: makes landmarks of the best, and forgets the rest.
  void adopt_tracks(State& state);

  /// One over the distance to a typical corner.
  [[nodiscard]] double typical_inverse_depth() const { return typical_inverse_depth_; }
  [[nodiscard]] const TrackNoise& noise() const { return tuner_.noise(); }

 private:
  struct TrackPoint {
    Timestamp stamp;
    Vector2 pixel;
    Vector3 ray;
  };
  using Track = std::vector<TrackPoint>;

  bool fit_track(const State& state, const CameraSet& rig, const Track& track);
  CameraSet camera_set(const State& state);
  void promote(State& state, const CameraSet& rig, std::int64_t id);
  bool passes_gate(const State& state, const CameraSet& rig);
  [[nodiscard]] bool fit_makes_a_landmark() const;
  void append_information(const State& state, SparseRows& rows);

  FilterOptions options_;
  TrackNoiseTuner tuner_;
  double typical_inverse_depth_;
  std::map<std::int64_t, Track> tracks_;

  // Working memory.
  std::vector<Pose> cameras_;
  std::vector<PointView> views_;
  PointFit fit_;
  PoseInformation information_;
  SparseRows gate_rows_;
  Updater gate_;
};

}  // namespace orcvio
