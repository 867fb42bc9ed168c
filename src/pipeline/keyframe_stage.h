#pragma once

#include "mapping/keyframes/keyframe_recorder.h"
#include "mapping/keyframes/revisit_finder.h"
#include "odometry/odometry.h"

namespace orcvio {

/// Builds the keyframe map beside the filter. A keyframe joins the map a second after its frame, when the filter has
/// had most of its say on it.
class KeyframeStage {
 public:
  /// All must outlive it. Without a `closer` it looks for no earlier place.
  KeyframeStage(const Odometry& odometry, const TrajectoryStore& trajectory, mapping::LoopCloser* closer)
      : odometry_(odometry), trajectory_(trajectory), closer_(closer), recorder_(trajectory, odometry.imu()) {
    recorder_.run().declared = odometry.calibration();
  }

  /// Takes a frame before the odometry does. Returns whether both sensors were silent for so long before it that the
  /// odometry can only guess at the way between.
  bool add_frame(const Frame& frame, Timestamp given_stamp, const FeatureFrame& features);
  /// Adds the keyframes that are still waiting. No later one is tied to them.
  void close();

  [[nodiscard]] const mapping::RecordedRun& run() const { return recorder_.run(); }

 private:
  /// Takes up what the filter made of the last frame.
  void follow_filter(Timestamp now);
  [[nodiscard]] bool can_add_oldest() const;
  void add_oldest();
  void drop_unreachable(Timestamp now);

  const Odometry& odometry_;
  const TrajectoryStore& trajectory_;
  mapping::LoopCloser* closer_;
  mapping::KeyframeSelector selector_;
  mapping::KeyframeRecorder recorder_;
  mapping::RevisitFinder finder_;
  std::optional<mapping::OdometryBelief> belief_;  ///< While there is a filter, and until the break is dealt with.
  std::optional<Timestamp> last_offered_;
  std::optional<Timestamp> silence_end_;  ///< Until the filter has recovered from it, or is lost.
};

}  // namespace orcvio
