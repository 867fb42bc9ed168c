#include "run/run_loop.h"

#include <fmt/core.h>

#include "run/read_ahead.h"

namespace orcvio::cli {
namespace {

constexpr std::size_t kFramesAhead = 8;

}  // namespace

RunLoop::RunLoop(Playback& playback, const RunSettings& settings,
                 const std::vector<std::unique_ptr<RunObserver>>& observers)
    : playback_(playback),
      settings_(settings),
      observers_(observers),
      estimator_(playback.calibration(), settings.options) {
  if (!settings.detector.empty()) detector_.emplace(settings.detector);
}

void RunLoop::run() {
  ReadAhead<PreparedStep> steps([this] { return prepare(); }, settings_.threads > 1 ? kFramesAhead : 0);
  while (interrupting_signal() == 0) {
    const std::optional<PreparedStep> prepared = steps.next();
    if (!prepared) return;
    process(*prepared);
  }
}

std::optional<RunLoop::PreparedStep> RunLoop::prepare() {
  const Stopwatch reading;
  std::optional<Step> step = playback_.next();
  reading_seconds_ += reading.seconds();
  if (!step) return std::nullopt;
  if (detector_) {
    if (step->frame.image.empty())
      throw InputError("--detector needs images, and the input has none; use --detections");
    const Stopwatch detection;
    step->detections = detector_->detect(step->frame.image);
    detection_seconds_ += detection.seconds();
  }
  return PreparedStep{std::move(*step), playback_.progress()};
}

void RunLoop::process(const PreparedStep& prepared) {
  const Step& step = prepared.step;
  Summary& summary = result_.summary;
  if (settings_.start_from_truth && summary.frame_seconds.empty())
    estimator_.start_from(playback_.true_state(step.frame.stamp));

  const Stopwatch watch;
  for (const ImuSample& sample : step.imu) estimator_.add_imu(sample);
  const Estimate estimate = step.world_from_imu
                                ? estimator_.add_posed_frame(step.frame, *step.world_from_imu, step.detections)
                                : estimator_.add_frame(step.frame, step.detections);
  summary.frame_seconds.push_back(watch.seconds());

  if (estimate.has_pose()) result_.odometry.push_back({estimate.stamp, estimate.world_from_imu});
  if (estimate.located) result_.located.push_back({estimate.stamp, estimate.map_from_world * estimate.world_from_imu});
  if (had_pose_ && !estimate.has_pose()) summary.breaks.push_back(estimate.stamp);
  had_pose_ = estimate.has_pose();
  for (const auto& observer : observers_) {
    observer->on_frame({step.frame, estimate, estimator_.features(), estimator_.detections(),
                        summary.frame_seconds.back(), estimator_});
  }
  progress_.update(prepared.progress, summary.frame_seconds.size(), to_string(estimate.status));
}

void RunLoop::warn_once(const std::string& warning) {
  if (said_.insert(warning).second) progress_.say("warning: " + warning);
}

RunResult RunLoop::finish() {
  progress_.clear();
  estimator_.finish();
  result_.trajectory = estimator_.trajectory();
  result_.objects = estimator_.objects();
  result_.calibration = estimator_.calibration();

  Summary& summary = result_.summary;
  summary.options = settings_.options;
  summary.loops = estimator_.loops();
  summary.statistics = estimator_.statistics();
  summary.statistics.counts["frames"] = std::ssize(summary.frame_seconds);
  summary.statistics.counts["poses"] = std::ssize(result_.odometry);
  summary.statistics.counts["objects"] = std::ssize(result_.objects);
  summary.statistics.seconds["reading"] = reading_seconds_;
  summary.statistics.seconds["detection"] = detection_seconds_;
  summary.statistics.seconds["elapsed"] = watch_.seconds();

  for (const std::vector<std::string>& warnings : {playback_.warnings(), estimator_.warnings()}) {
    summary.warnings.insert(summary.warnings.end(), warnings.begin(), warnings.end());
  }
  if (interrupting_signal() != 0) {
    summary.warnings.push_back(fmt::format("interrupted: the results end at frame {}", summary.frame_seconds.size()));
  }
  for (const std::string& warning : summary.warnings) warn_once(warning);
  return std::move(result_);
}

}  // namespace orcvio::cli
