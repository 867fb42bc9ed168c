#pragma once

#include <deque>
#include <optional>

#include "frontend/features/feature_tracker.h"
#include "tools/diagnosis/clip.h"

namespace orcvio {

/// Of the frames that were tracked.
struct TextureCount {
  std::size_t frames = 0;
  std::size_t bare_frames = 0;  ///< Those into which hardly a corner could be followed.
  std::size_t corners = 0;
};

/// Makes clips of a recording's start and of the times when its turning changes. It has a tracker of its own, since the
/// estimator's is guided by the gyroscope and the calibration, which are the very things in doubt.
class ClipRecorder {
 public:
  explicit ClipRecorder(const Calibration& calibration) : calibration_(calibration) {}

  /// Samples must be finite, their stamps must rise, and they must run ahead of the frames.
  void add_imu(const ImuSample& sample);
  /// Returns a clip when one ends. Frames outside the clips cost nothing unless `track_anyway`.
  std::optional<Clip> add_frame(const Frame& frame, bool track_anyway);
  /// Only counts the frame's corners.
  void examine(const Frame& frame) { track(frame); }

  /// The clip that has not ended yet.
  [[nodiscard]] const std::optional<Clip>& open_clip() const { return clip_; }
  [[nodiscard]] const TextureCount& texture() const { return texture_; }

 private:
  [[nodiscard]] bool turning_changes(Timestamp stamp) const;
  const std::vector<Feature>& track(const Frame& frame);
  [[nodiscard]] ClipView view_of(Timestamp stamp, const std::vector<Feature>& features) const;

  Calibration calibration_;
  std::optional<FeatureTracker> tracker_;
  std::vector<std::int64_t> last_ids_;
  bool has_last_frame_ = false;
  bool started_ = false;
  std::deque<ImuSample> recent_imu_;
  std::optional<Clip> clip_;
  TextureCount texture_;
};

}  // namespace orcvio
