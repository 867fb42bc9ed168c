#pragma once

#include <optional>

#include "pipeline/continuity.h"
#include "pipeline/gap_watch.h"
#include "pipeline/health.h"
#include "pipeline/log_book.h"
#include "pipeline/scale_review.h"
#include "tracking/feature_tracker.h"

namespace orcvio {

/// Tracking, start-up and the filter, and the passage between starting, running and being lost.
class Odometry {
 public:
  Odometry(const Calibration& calibration, const Options& options, LogBook& log, TrajectoryStore& trajectory);

  void start_from(const InertialState& state) { known_state_ = state; }
  void add_imu(const ImuSample& sample);

  /// Adds the frame's pose to the trajectory if it has one. A start adds those of the frames it used, too.
  void add_frame(const Frame& frame, std::span<const Box> moving, const ScaleVotes& objects);
  /// Corrects the last frame's estimate.
  void add_constraints(std::span<const PoseConstraint> constraints);

  /// The camera's path, if objects should vote on its scale before the next frame; otherwise empty.
  [[nodiscard]] std::vector<StampedPose> path_to_judge() const;
  /// The camera's poses that the last frame changed by solving the long window again, if it did.
  [[nodiscard]] std::span<const StampedPose> solved_again() const { return solved_again_; }

  /// Seconds from the newest IMU sample to a frame's instant; 0 before there is a sample.
  [[nodiscard]] double imu_lag(Timestamp frame_stamp) const;
  /// The best estimate, in the frame of the trajectory and the objects. It may jump.
  [[nodiscard]] const Estimate& estimate() const { return estimate_; }
  /// That estimate carried on to the newest IMU sample.
  [[nodiscard]] Estimate prediction() const;
  /// Either of those as users get it.
  [[nodiscard]] Estimate published(const Estimate& best) const {
    return options_.filter.hold_back_corrections ? continuity_.published(best) : best;
  }
  /// Null unless it is running.
  [[nodiscard]] const Filter* filter() const { return running_ ? &running_->filter : nullptr; }
  [[nodiscard]] bool made_keyframe() const { return made_keyframe_; }
  [[nodiscard]] const Calibration& calibration() const {
    return running_ ? filter()->state().calibration : calibration_;
  }
  [[nodiscard]] const std::vector<Feature>& features() const { return features_; }
  [[nodiscard]] std::string_view waiting_for() const { return starter_.waiting_for(); }

 private:
  struct Running {
    Filter filter;
    ScaleReview review;
    Health health;
  };

  CornerFrame find_corners(const Frame& frame, std::span<const Box> moving);
  void try_to_start(CornerFrame corners, const ScaleVotes& objects);
  void begin(const VerifiedStart& start);
  void update(const CornerFrame& corners, const ScaleVotes& objects);
  FrameReport update_filter(const CornerFrame& corners);
  /// Returns the change of velocity.
  double review_scale(const CornerFrame& corners, const FrameReport& report, const ScaleVotes& objects);
  Verdict assess(HealthSigns signs);
  void publish(const Verdict& verdict);
  void remember_for_a_new_start();
  void give_up(Timestamp frame_stamp, Reason reason);
  [[nodiscard]] std::vector<StampedPose> camera_poses(const VerifiedStart& start) const;
  [[nodiscard]] Estimate best_estimate() const;
  [[nodiscard]] double velocity_sigma() const;

  Calibration calibration_;
  Options options_;
  LogBook& log_;
  TrajectoryStore& trajectory_;
  ImuBuffer imu_;
  FeatureTracker tracker_;
  Starter starter_;
  std::optional<Running> running_;
  Continuity continuity_;

  std::optional<InertialState> known_state_;
  std::optional<LastKnown> last_known_;  ///< Where a new start carries on from.
  std::optional<Timestamp> last_stamp_;
  GapWatch imu_gaps_{0.06};
  GapWatch frame_gaps_{0.2};
  std::vector<Feature> features_;
  Estimate estimate_;
  bool made_keyframe_ = false;
  std::vector<StampedPose> solved_again_;
};

}  // namespace orcvio
