#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string_view>

#include "orcvio/measurements.h"

namespace orcvio {

/// A detection that belongs to a box track, with what the keypoint network must know of its class.
struct TrackedBox {
  std::int64_t track = 0;
  std::string_view class_name;
  int keypoint_count = 0;  ///< A class that the network lacks, or knows with another count, gets no keypoints.
  int symmetry = 1;        ///< Above 1, a sighting may label the parts in any of the equivalent ways.
  Detection* detection = nullptr;
};

/// Finds the parts of tracked objects. Each part has a Kalman filter that optical flow predicts and the network
/// updates. The network runs only on views that add information, so most detections get no keypoints.
class KeypointTracker {
 public:
  /// An empty path means the built-in network, which is loaded when it is first needed. A file is loaded at once, and
  /// throws InputError if it is not a keypoint network.
  explicit KeypointTracker(const std::filesystem::path& model = {});
  ~KeypointTracker();
  KeypointTracker(KeypointTracker&&) noexcept;
  KeypointTracker& operator=(KeypointTracker&&) noexcept;

  /// Takes frames in order. Fills `keypoints` of the detections that came without any, with this frame's measurements
  /// that the filters accept: never a filtered value, so nothing is handed out twice. Hidden parts are included, with
  /// wider covariances. Tracks that stay away are forgotten. Does nothing with an empty image.
  void track(const Image& image, std::span<const TrackedBox> boxes);

 private:
  class Tracks;
  std::unique_ptr<Tracks> tracks_;
};

}  // namespace orcvio
