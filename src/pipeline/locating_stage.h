#pragma once

#include "mapping/adjustment/run_adjustment.h"
#include "mapping/saved/locator.h"
#include "mapping/saved/rescaled_view.h"
#include "odometry/odometry.h"

namespace orcvio {

/// Shows the frames to a Locator as they come, and tells the bundle adjustment what it found.
class LocatingStage {
 public:
  /// All but the map must outlive it.
  LocatingStage(const KeyframeMap& map, const Odometry& odometry, const TrajectoryStore& trajectory,
                mapping::LoopCloser& closer)
      : odometry_(odometry),
        trajectory_(trajectory),
        closer_(closer),
        locator_(map, trajectory, closer),
        views_(mapping::rescalings(camera_rig(odometry.calibration()), camera_rig(map.calibration()))) {}

  /// Of a frame that the odometry has yet to take. If so, the run must find its place anew.
  [[nodiscard]] bool follows_silence(Timestamp stamp) const;
  /// Takes a frame that has just got its pose, once the closer has a waypoint.
  void add_frame(const Frame& frame);
  void note_break() { locator_.note_break(); }

  [[nodiscard]] std::optional<Pose> map_from_world() const { return locator_.map_from_world(); }
  /// For each keyframe, the nearest fix, unless the pose graph has overruled it.
  [[nodiscard]] std::vector<mapping::PoseAnchor> anchors(std::span<const mapping::Keyframe> keyframes) const;

 private:
  const Odometry& odometry_;
  const TrajectoryStore& trajectory_;
  const mapping::LoopCloser& closer_;
  mapping::Locator locator_;
  std::vector<mapping::Rescaling> views_;
  std::size_t view_ = 0;  ///< The last that saw the map, which is tried first.
};

}  // namespace orcvio
