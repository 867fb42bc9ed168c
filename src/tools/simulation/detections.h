#pragma once

#include <map>
#include <vector>

#include "orcvio/measurements.h"
#include "tools/simulation/exposure.h"
#include "tools/simulation/settings.h"

namespace orcvio::simulation {

/// What a perfect detector would say of one object.
struct ObjectView {
  const Sight::Nearby* body = nullptr;
  Eigen::AlignedBox2d box;  ///< Of the part that is in the image and not hidden.
  double unhidden = 0;      ///< Shares of the object.
  double in_frame = 0;
  std::vector<Keypoint> keypoints;  ///< The visible ones.

  /// Whether a map can be expected to have it. The limits are those of KITTI's moderate labels.
  [[nodiscard]] bool clear() const;
};

/// The objects of which something is seen.
std::vector<ObjectView> view_objects(const Exposure& exposure);

/// Leaves each chair's box and keypoints only what lies above this share of its height in the image, as if a table
/// stood before it from every side. The chair still counts as seen.
void hide_chairs(const Exposure& exposure, double share, std::vector<ObjectView>& views);

/// Stands in for a detector and a keypoint network: noise that lasts over frames, misses and false alarms.
class SimulatedDetector {
 public:
  SimulatedDetector(const Lens& lens, const Settings& settings);

  /// Takes the frames in order.
  std::vector<Detection> detect(const std::vector<ObjectView>& views);

 private:
  Box noisy_box(const ObjectView& view);
  std::vector<Keypoint> noisy_keypoints(const ObjectView& view);
  void add_false_alarm(const std::vector<ObjectView>& views, std::vector<Detection>& detections);

  Lens lens_;
  bool noise_;
  bool keypoints_;
  Random random_;
  std::map<int, Eigen::Vector4d> edge_errors_;  ///< By body, in standard deviations.
  Detection false_alarm_;
  int false_alarm_frames_ = 0;
};

}  // namespace orcvio::simulation
