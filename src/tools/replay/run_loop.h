#pragma once

#include <set>

#include "core/time.h"
#include "io/playback.h"
#include "orcvio/detector.h"
#include "tools/diagnosis/diagnosis.h"
#include "tools/replay/observer.h"

namespace orcvio {

struct RunSettings {
  Options options;
  std::filesystem::path detector;
  bool start_from_truth = false;
  int threads = 1;
  bool keep_detections = false;
  std::vector<std::string> detector_labels = {};
  double detection_interval = DetectionSchedule::kDefaultInterval;
};

/// The program's side of a run, as the library neither prints nor handles signals.
class RunListener {
 public:
  virtual ~RunListener() = default;
  /// Called for every frame.
  virtual void update(double share, std::size_t frames, std::string_view status) = 0;
  virtual void say(const std::string& line) = 0;
  [[nodiscard]] virtual bool interrupted() const = 0;
};

/// Feeds a recording to an Estimator, and tells the observers and the listener how it goes.
class RunLoop {
 public:
  RunLoop(Playback& playback, const RunSettings& settings, const std::vector<std::unique_ptr<RunObserver>>& observers,
          RunListener& listener);

  void use_map(const KeyframeMap& map) { estimator_.use_keyframe_map(map); }

  /// Returns at the recording's end, or when it is interrupted.
  void run();
  /// The result up to the last frame, even if `run` threw.
  RunResult finish();

 private:
  struct PreparedStep {
    Step step;
    double progress = 0;
    std::vector<Finding> findings = {};  ///< Once in a run, as soon as they are known.
    bool wants_detection = false;
    double detection_seconds = 0;
  };

  std::optional<PreparedStep> read();
  void detect(PreparedStep& prepared, std::size_t worker);
  void process(const PreparedStep& prepared);
  /// Starts the estimator at the first frame that has a true state. Earlier frames get what this returns instead.
  std::optional<Estimate> wait_for_truth(Timestamp stamp);
  void record(const Estimate& estimate);
  void report(const std::vector<Finding>& findings);
  [[nodiscard]] std::vector<std::string> estimator_warnings(const std::vector<Finding>& findings) const;

  // While `run` lasts, these belong to whichever thread is reading.
  Playback& playback_;
  Diagnosis diagnosis_;
  bool diagnosed_ = false;
  DetectionSchedule schedule_;
  double reading_seconds_ = 0;
  double diagnosis_seconds_ = 0;

  std::vector<std::optional<Detector>> detectors_;  ///< One for each thread, made when it first needs it.
  double detection_seconds_ = 0;
  std::int64_t detected_frames_ = 0;

  RunSettings settings_;
  const std::vector<std::unique_ptr<RunObserver>>& observers_;
  Estimator estimator_;
  RunResult result_;
  bool started_from_truth_ = false;
  bool had_pose_ = false;
  Vector3 accelerometer_bias_ = Vector3::Zero();
  double report_seconds_ = 0;
  std::set<std::string> causes_reported_;
  Stopwatch watch_;
  RunListener& listener_;
};

}  // namespace orcvio
