#include "tools/replay/run_loop.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "io/results/states_file.h"
#include "odometry/calibration_check.h"
#include "tools/replay/read_ahead.h"

namespace orcvio {
namespace {

void count_views(const Frame& frame, std::vector<CameraSummary>& cameras) {
  if (!frame.image.empty() || !frame.features.empty()) ++cameras[0].frames;
  for (std::size_t i = 0; i < frame.other_views.size(); ++i) {
    if (!frame.other_views[i].image.empty() || !frame.other_views[i].features.empty()) ++cameras[i + 1].frames;
  }
}

void describe_cameras(const Calibration& calibration, std::vector<CameraSummary>& cameras) {
  for (int index = 0; index < calibration.camera_count(); ++index) {
    const RigCamera camera = calibration.camera(index);
    cameras[index].baseline = (camera.imu_from_camera.translation() - calibration.imu_from_camera.translation()).norm();
    cameras[index].readout_time = camera.readout_time;
  }
}

}  // namespace

RunLoop::RunLoop(Playback& playback, const RunSettings& settings,
                 const std::vector<std::unique_ptr<RunObserver>>& observers, RunListener& listener)
    : playback_(playback),
      diagnosis_(subject_of(playback), Diagnosis::Effort::kLight),
      schedule_(settings.detection_interval),
      settings_(settings),
      observers_(observers),
      estimator_(playback.calibration(), settings.options),
      listener_(listener) {
  constexpr int kMostDetectors = 16;  // Each holds a network, and by then the estimator sets the pace.
  result_.summary.cameras.resize(playback.calibration().camera_count());
  if (settings.detector.empty()) return;
  detectors_.resize(std::min(settings.threads, kMostDetectors));
  detectors_[0].emplace(settings.detector, settings.detector_labels);
}

void RunLoop::run() {
  // Reading is done in order, so without a detector one helper is all that can be used.
  const std::size_t threads = detectors_.empty() ? std::min(settings_.threads, 2) : detectors_.size();
  ReadAhead<PreparedStep> steps([this] { return read(); },
                                [this](PreparedStep& prepared, std::size_t worker) { detect(prepared, worker); },
                                threads - 1);
  estimator_.use_executor([&](std::function<void()> search) { steps.offer(std::move(search)); });
  while (!listener_.interrupted()) {
    const std::optional<PreparedStep> prepared = steps.next();
    if (!prepared && settings_.start_from_truth && !started_from_truth_) {
      throw InputError(
          "--initial-state: the ground truth has a state for none of the frames; is it on the IMU's clock?");
    }
    if (!prepared) return;
    process(*prepared);
  }
}

std::optional<RunLoop::PreparedStep> RunLoop::read() {
  const Stopwatch reading;
  std::optional<Step> step = playback_.next();
  reading_seconds_ += reading.seconds();
  if (!step) {
    while (const std::optional<ImuSample> sample = playback_.next_imu()) diagnosis_.add_imu(*sample);
    return std::nullopt;
  }
  const Stopwatch diagnosing;
  diagnosis_.add(*step);
  PreparedStep prepared{std::move(*step), playback_.progress()};
  if (diagnosis_.settled() && !std::exchange(diagnosed_, true)) prepared.findings = diagnosis_.imu_findings();
  diagnosis_seconds_ += diagnosing.seconds();
  prepared.wants_detection = !detectors_.empty() && schedule_.is_due(prepared.step.frame);
  return prepared;
}

void RunLoop::detect(PreparedStep& prepared, std::size_t worker) {
  if (detectors_.empty()) return;
  const Image& image = prepared.step.frame.image;
  const auto has_image = [](const CameraView& view) { return !view.image.empty(); };
  if (image.empty() && std::ranges::any_of(prepared.step.frame.other_views, has_image)) return;
  if (image.empty()) throw InputError("--detector needs images, and the input has none; use --detections");
  if (!prepared.wants_detection) return;
  const Stopwatch watch;
  std::optional<Detector>& detector = detectors_[worker];
  prepared.step.detections =
      (detector ? *detector : detector.emplace(settings_.detector, settings_.detector_labels)).detect(image);
  prepared.detection_seconds = watch.seconds();
}

void RunLoop::process(const PreparedStep& prepared) {
  const Step& step = prepared.step;
  Summary& summary = result_.summary;
  detection_seconds_ += prepared.detection_seconds;
  detected_frames_ += prepared.wants_detection ? 1 : 0;
  report(prepared.findings);
  const std::optional<Estimate> waiting = wait_for_truth(step.frame.stamp);

  const Stopwatch watch;
  for (const ImuSample& sample : step.imu) estimator_.add_imu(sample);
  const Estimate estimate = waiting ? *waiting
                            : step.world_from_imu
                                ? estimator_.add_posed_frame(step.frame, *step.world_from_imu, step.detections)
                                : estimator_.add_frame(step.frame, step.detections);
  summary.frame_seconds.push_back(watch.seconds());

  record(estimate);
  count_views(step.frame, summary.cameras);
  if (settings_.keep_detections) result_.detections[step.frame.stamp] = step.detections;
  const Stopwatch observing;
  std::vector<std::span<const Feature>> other_features;
  for (int camera = 1; camera < std::ssize(summary.cameras); ++camera)
    other_features.emplace_back(estimator_.features_in(camera));
  for (const auto& observer : observers_) {
    observer->on_frame({{step.frame, estimate, estimator_.features(), estimator_.detections(),
                         summary.frame_seconds.back(), other_features},
                        estimator_});
  }
  report_seconds_ += observing.seconds();
  listener_.update(prepared.progress, summary.frame_seconds.size(), to_string(estimate.status));
}

std::optional<Estimate> RunLoop::wait_for_truth(Timestamp stamp) {
  if (!settings_.start_from_truth || started_from_truth_) return std::nullopt;
  const std::optional<InertialState> state = playback_.true_state(stamp);
  if (!state) return Estimate{{stamp + to_nanoseconds(playback_.calibration().time_offset)}};
  estimator_.start_from(*state);
  started_from_truth_ = true;
  return std::nullopt;
}

void RunLoop::record(const Estimate& estimate) {
  Summary& summary = result_.summary;
  // The stamps of a trajectory file must rise, which they do not after a clock has been set back.
  const bool later = result_.odometry.empty() || estimate.stamp > result_.odometry.back().stamp;
  if (later && estimate.has_pose()) result_.odometry.push_back({estimate.stamp, estimate.world_from_imu});
  if (later && estimate.located)
    result_.located.push_back({estimate.stamp, estimate.map_from_world * estimate.world_from_imu});
  if (had_pose_ && !estimate.has_pose()) summary.breaks.push_back(estimate.stamp);
  had_pose_ = estimate.has_pose();
  accelerometer_bias_ = estimate.accelerometer_bias;
  result_.states += states_line(estimate);
  ++summary.frames_by_status[std::string(to_string(estimate.status))];
  if (estimate.reason != Reason::kNone) ++summary.frames_by_reason[std::string(to_string(estimate.reason))];
}

void RunLoop::report(const std::vector<Finding>& findings) {
  for (const Finding& finding : findings) {
    if (causes_reported_.insert(finding.cause).second) listener_.say("warning: " + finding.text());
  }
}

/// An estimator that is fed mirrored frames, say, bends its lens and its biases to suit. Those are not to be blamed.
std::vector<std::string> RunLoop::estimator_warnings(const std::vector<Finding>& findings) const {
  std::vector<std::string> warnings = estimator_.warnings();
  if (std::ranges::none_of(findings, &Finding::misleads)) return warnings;
  for (const std::string& symptom :
       calibration_warnings(playback_.calibration(), estimator_.calibration(), accelerometer_bias_))
    std::erase(warnings, symptom);
  return warnings;
}

RunResult RunLoop::finish() {
  estimator_.use_executor({});
  estimator_.finish([&](double share) {
    listener_.update(share, result_.summary.frame_seconds.size(), "refining");
    return !listener_.interrupted();
  });
  result_.trajectory = estimator_.trajectory();
  result_.objects = estimator_.objects();
  result_.map = estimator_.keyframe_map();
  result_.calibration = estimator_.calibration();

  Summary& summary = result_.summary;
  summary.options = settings_.options;
  describe_cameras(result_.calibration, summary.cameras);
  summary.loops = estimator_.loops();
  summary.statistics = estimator_.statistics();
  summary.statistics.counts["frames"] = std::ssize(summary.frame_seconds);
  if (!detectors_.empty()) summary.statistics.counts["frames_detected"] = detected_frames_;
  summary.statistics.counts["poses"] = std::ssize(result_.odometry);
  summary.statistics.counts["objects"] = std::ssize(result_.objects);
  summary.statistics.seconds["reading"] = reading_seconds_;
  summary.statistics.seconds["diagnosis"] = diagnosis_seconds_;
  summary.statistics.seconds["detection"] = detection_seconds_;
  summary.statistics.seconds["report"] = report_seconds_;
  summary.statistics.seconds["elapsed"] = watch_.seconds();

  // Causes come before their symptoms.
  const std::vector<Finding> findings = diagnosis_.findings();
  report(findings);
  for (const Finding& finding : findings) summary.warnings.push_back(finding.text());
  for (const std::vector<std::string>& warnings : {playback_.warnings(), estimator_warnings(findings)}) {
    summary.warnings.insert(summary.warnings.end(), warnings.begin(), warnings.end());
  }
  if (listener_.interrupted()) {
    summary.warnings.push_back(fmt::format("interrupted: the results end at frame {}", summary.frame_seconds.size()));
  }
  for (std::size_t i = findings.size(); i < summary.warnings.size(); ++i)
    listener_.say("warning: " + summary.warnings[i]);
  summary.notes = estimator_.notes();
  for (const std::string& note : summary.notes) listener_.say("note: " + note);
  return std::move(result_);
}

}  // namespace orcvio
