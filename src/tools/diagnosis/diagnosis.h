#pragma once

#include "io/playback.h"
#include "tools/diagnosis/clip_recorder.h"
#include "tools/diagnosis/imu_check.h"
#include "tools/diagnosis/motion_check.h"
#include "tools/diagnosis/stream_watch.h"

namespace orcvio {

Subject subject_of(const Playback& playback);

/// Watches a recording go by, and names what is wrong with its calibration, clocks and units. It changes nothing.
class Diagnosis {
 public:
  enum class Effort {
    kLight,     ///< Stops looking at the images as soon as they have answered.
    kThorough,  ///< Looks at every image, and compares more of the motion.
  };

  Diagnosis(Subject subject, Effort effort);

  void add(const Step& step);
  /// For the samples that come after the last frame's.
  void add_imu(const ImuSample& sample);

  /// Whether it has compared all the motion that it needs or will take.
  [[nodiscard]] bool settled() const { return settled_; }
  [[nodiscard]] std::vector<Finding> findings() const;
  /// Those that do not depend on the rest of the recording: of the IMU's units, axes, noise and time offset.
  [[nodiscard]] std::vector<Finding> imu_findings() const;
  /// Rates, gaps, coverage and agreement: a heading and a line for each.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> overview() const;

 private:
  void add_clip(Clip clip);
  [[nodiscard]] MotionCheck check_motion() const;
  /// The share of the frames' span that the IMU's span covers.
  [[nodiscard]] double coverage() const;
  [[nodiscard]] std::optional<Finding> clock_finding() const;
  [[nodiscard]] std::optional<Finding> texture_finding() const;

  Subject subject_;
  Effort effort_;
  StreamWatch frames_;  ///< On the IMU's clock.
  StreamWatch samples_;
  std::size_t unusable_samples_ = 0;
  ImuCheck imu_check_;
  ClipRecorder recorder_;
  std::vector<Clip> clips_;
  std::optional<MotionCheck> motion_;  ///< Of `clips_`, if it is up to date.
  bool settled_ = false;
};

}  // namespace orcvio
