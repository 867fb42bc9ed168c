#pragma once

#include <map>

#include "odometry/msckf/feature_frame.h"
#include "odometry/msckf/kalman_update.h"
#include "odometry/msckf/reduced_camera_system.h"
#include "odometry/msckf/track_noise_estimator.h"

namespace orcvio {

/// How a frame's features fared at the gate.
struct GateReport {
  int accepted = 0;
  int with_depth = 0;  ///< Those of the accepted whose parallax shows a depth, and so tests the velocity.
  int rejected = 0;
  std::vector<std::int64_t> outliers;  ///< Features still in view that are not worth following.
};

/// Turns features into rows for the Kalman update. Each observation is used once: either to update a SLAM feature, or
/// in the MSCKF update of its whole track.
class FeatureUpdate {
 public:
  FeatureUpdate(const FilterOptions& options, const TrackNoise& noise, double typical_inverse_depth)
      : options_(options),
        noise_estimator_(noise, options.pixel_noise),
        typical_inverse_depth_(typical_inverse_depth) {}

  /// Appends those observations of SLAM features from the newest clone that pass the gate, and removes the SLAM
  /// features that are gone or keep failing. Between keyframes one camera's view of each is used: a stereo match of an
  /// unchanged scene repeats its last error, and its rows would more than double the update's cost.
  void observe_slam_features(FilterState& state, const FeatureFrame& frame, bool keyframe, SparseRows& rows,
                             GateReport& report);

  /// Extends the tracks with a keyframe, which is the newest clone.
  void record(const FilterState& state, const FeatureFrame& frame);

  /// The MSCKF update, Eq. (30) to (32): triangulates each track that has ended or is about to outlive the window,
  /// marginalises its point, and appends rows on the clones alone. Tracks with a well-known depth become SLAM features.
  void marginalise_tracks(FilterState& state, SparseRows& rows, GateReport& report);
  /// For tracks whose information the clones already hold: makes SLAM features of the best, and forgets the rest.
  void adopt_tracks(FilterState& state);

  /// One over the distance to a typical feature.
  [[nodiscard]] double typical_inverse_depth() const { return typical_inverse_depth_; }
  [[nodiscard]] const TrackNoise& noise() const { return noise_estimator_.noise(); }

 private:
  struct TrackPoint {
    Timestamp stamp = 0;
    FeatureObservation seen;
  };
  using Track = std::vector<TrackPoint>;

  bool fit_track(const FilterState& state, const CameraSet& rig, const Track& track);
  enum class Verdict { kUnseen, kAccepted, kRejected };
  Verdict observe(const FilterState& state, const CameraSet& rig, const SlamFeature& feature,
                  std::span<const FeatureObservation> views, SparseRows& rows);
  void promote(FilterState& state, const CameraSet& rig, std::int64_t id);
  bool passes_chi_square_test(const FilterState& state, const CameraSet& rig);
  [[nodiscard]] bool depth_is_well_known() const;
  void append_information(const FilterState& state, SparseRows& rows);

  FilterOptions options_;
  TrackNoiseEstimator noise_estimator_;
  double typical_inverse_depth_;
  std::map<std::int64_t, Track> tracks_;

  // Working memory.
  std::vector<RigPose> keyframes_;
  std::vector<PointView> views_;
  Triangulation fit_;
  ReducedCameraSystem system_;
  SparseRows gate_rows_;
  KalmanUpdater gate_;
};

}  // namespace orcvio
