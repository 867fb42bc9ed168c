#pragma once

#include <optional>

#include "pipeline/gap_watch.h"
#include "pipeline/health.h"
#include "pipeline/log_book.h"
#include "pipeline/trajectory_store.h"
#include "startup/starter.h"
#include "tracking/feature_tracker.h"

namespace orcvio {

/// Tracking, start-up and the filter, and the passage between starting, running and being lost.
class Odometry {
 public:
  Odometry(const Calibration& calibration, const Options& options, LogBook& log, TrajectoryStore& trajectory);

  void start_from(const InertialState& state) { known_state_ = state; }
  void add_imu(const ImuSample& sample);

  /// Adds the frame's pose to the trajectory if it has one. A start adds those of the frames it used, too.
  void add_frame(const Frame& frame, std::span<const Box> moving, const LengthSource& length_source);
  /// Corrects the last frame's estimate.
  void add_constraints(std::span<const PoseConstraint> constraints);

  /// Seconds from the newest IMU sample to a frame's instant; 0 before there is a sample.
  [[nodiscard]] double imu_lag(Timestamp frame_stamp) const;
  [[nodiscard]] const Estimate& estimate() const { return estimate_; }
  /// The estimate carried on to the newest IMU sample.
  [[nodiscard]] Estimate prediction() const;
  /// Null unless it is running.
  [[nodiscard]] const Filter* filter() const { return filter_ ? &*filter_ : nullptr; }
  [[nodiscard]] bool made_keyframe() const { return made_keyframe_; }
  [[nodiscard]] const Calibration& calibration() const { return filter_ ? filter_->state().calibration : calibration_; }
  [[nodiscard]] const std::vector<Feature>& features() const { return features_; }
  [[nodiscard]] std::string_view waiting_for() const { return starter_.waiting_for(); }

 private:
  CornerFrame find_corners(const Frame& frame, std::span<const Box> moving);
  void try_to_start(CornerFrame corners, const LengthSource& length_source);
  void begin(const Start& start);
  void update(const CornerFrame& corners, Filter& filter);
  void publish(const Filter& filter, Status status);

  Calibration calibration_;
  Options options_;
  LogBook& log_;
  TrajectoryStore& trajectory_;
  ImuBuffer imu_;
  FeatureTracker tracker_;
  Starter starter_;
  std::optional<Filter> filter_;
  Health health_{0};

  std::optional<InertialState> known_state_;
  std::optional<Pose> last_trusted_;  ///< Where a new start carries on from.
  std::deque<Timestamp> waiting_stamps_;
  std::optional<Timestamp> last_stamp_;
  GapWatch imu_gaps_{0.06};
  GapWatch frame_gaps_{0.2};
  std::vector<Feature> features_;
  Estimate estimate_;
  bool made_keyframe_ = false;
};

}  // namespace orcvio
