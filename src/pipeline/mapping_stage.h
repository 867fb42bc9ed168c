#pragma once

#include <optional>

#include "core/run_log.h"
#include "core/trajectory_store.h"
#include "mapping/loop_closer.h"
#include "mapping/rts_smoother.h"
#include "objects/tracking/object_tracker.h"
#include "odometry/msckf/msckf.h"

namespace orcvio {

/// Feeds the loop closer with the trajectory and the tracker's objects, and decides when a search is worth its cost.
class MappingStage {
 public:
  MappingStage(const MapOptions& options, const TrajectoryStore& trajectory, ObjectTracker& tracker, RunLog& log);

  void use_map(std::vector<Object> map);
  void use_executor(Executor executor) { executor_ = std::move(executor); }
  /// For poses that are known, and so have no drift to correct.
  void close_no_loops() { closes_loops_ = false; }

  /// Call it after the filter's last update for a frame.
  void note_window(const Msckf& filter);
  /// Call it after each frame that got a pose.
  void advance(const Estimate& estimate);
  /// Call it whenever the tracker may have ended tracks.
  void collect();
  /// The next pose comes from a new start.
  void note_break() { segment_start_ = trajectory_.poses().size(); }
  void finish();

  /// Sets the estimate's relation to the map.
  [[nodiscard]] Estimate in_map(Estimate estimate) const;
  /// Takes one of the trajectory's poses to the map's frame.
  [[nodiscard]] Pose corrected(const StampedPose& camera) const;
  [[nodiscard]] std::vector<Object> objects() const;
  /// On the camera's clock.
  [[nodiscard]] std::vector<Loop> loops() const { return closer_.loops(); }
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  void add_waypoint(const StampedPose& camera, const Estimate& estimate);
  /// Passes on the objects, and returns a search if one is due.
  std::function<void()> begin_search(bool regardless);

  const TrajectoryStore& trajectory_;
  ObjectTracker& tracker_;
  RunLog& log_;
  Executor executor_;
  mapping::LoopCloser closer_;
  mapping::RtsSmoother smoother_;
  /// The keyframe whose leaving the smoother awaits, once there are detections.
  std::optional<Timestamp> next_marginal_;
  bool closes_loops_;
  bool has_map_ = false;

  std::optional<std::size_t> segment_start_ = 0;  ///< In the trajectory, until that pose has become a waypoint.
  Timestamp last_waypoint_ = 0;
  Timestamp last_search_ = 0;
  std::vector<Object> ended_;  ///< Since the last waypoint.
  std::size_t ended_before_ = 0;
  std::size_t objects_at_last_search_ = 0;
};

}  // namespace orcvio
