#pragma once

// What a run keeps beside its keyframe map, for the adjustment at its end.

#include <functional>
#include <optional>

#include "mapping/keyframes/place_match.h"
#include "odometry/initialization/inertial_factor.h"
#include "odometry/msckf/track_noise.h"

namespace orcvio::mapping {

/// A frame between two keyframes.
struct FrameBetween {
  Timestamp stamp = 0;
  /// The IMU's turn and shift since the earlier keyframe, from rest and without gravity.
  Eigen::Quaternionf turn = Eigen::Quaternionf::Identity();
  Eigen::Vector3f shift = Eigen::Vector3f::Zero();
};

/// What the sensors and the odometry said of a keyframe, and of the way to it from the one before.
struct Passage {
  std::optional<InertialFactor> inertial;  ///< None across a break or a long rest.
  std::vector<FrameBetween> frames;
  FrameBetween whole;  ///< The same for the keyframe itself.
  bool after_break = false;
  bool before_start = false;                   ///< The odometry has no pose for it.
  bool redundant = false;                      ///< Earlier keyframes show the same, so a finished map leaves it out.
  Vector3 angular_velocity = Vector3::Zero();  ///< The IMU's, less its bias.
  double time_offset = 0;                      ///< That with which the IMU's samples were cut.
  double stamp_sigma = 0;
  ImuNoise imu_noise;
  TrackNoise track_noise;
};

/// Points of an earlier keyframe, the source, that were found again in a later one's image.
struct Revisit {
  int keyframe = 0;
  int camera = 0;
  int source = 0;
  Pose source_from_rig = Pose::Identity();
  double depth = 0;
  std::vector<FoundAgain> found;
};

/// What is left of a keyframe that was culled: where it was found, from an earlier one that stays.
struct CulledKeyframe {
  Timestamp stamp = 0;
  int source = 0;
  Pose source_from_rig = Pose::Identity();
  double depth = 0;
};

struct RecordedRun {
  /// In the odometry's frame. Each point is one track, and is observed in consecutive keyframes.
  MapData map;
  std::vector<Passage> passages;  ///< One for each keyframe.
  std::vector<Revisit> revisits;
  std::vector<CulledKeyframe> culled;
  std::vector<int> spare_points;  ///< Places in the map's points that no keyframe observes any more.
  Calibration declared;           ///< The map's is the odometry's.
};

/// A run's unknowns, in the map's frame.
struct RunSolution {
  Calibration calibration;
  std::vector<KeyframeState> keyframes;
  std::vector<MapPoint> points;
  std::vector<const Revisit*> revisits;  ///< Those that agree with it.
};

/// The camera's pose at a frame, if it has one.
using PoseSource = std::function<std::optional<Pose>(Timestamp)>;

/// The states of the keyframes from `first` on, moved to the given poses. One before a start moves with the next.
std::vector<KeyframeState> states_along(const RecordedRun& run, std::size_t first, const PoseSource& pose_at);

/// Whether the pose at which a place was found, among points at that depth, is about the one that the path has there.
bool agrees_with_path(const Pose& found, const Pose& on_path, double depth);

/// The run with its keyframes at the given poses, and its points triangulated from them. A revisit that those poses
/// contradict belongs to a loop that was refused or undone, and is left out.
RunSolution solution_along(const RecordedRun& run, const PoseSource& pose_at);

/// The finished map, without redundant keyframes and without points that are not placed.
MapData finished_map(const RecordedRun& run, const RunSolution& solution);

}  // namespace orcvio::mapping
