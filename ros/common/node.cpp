#include "node.h"

#include <cstdio>
#include <utility>

#include "rig.h"

namespace orcvio_ros {
namespace {

InputTopics topics_of(const Settings& settings, const std::optional<orcvio::Estimator>& estimator) {
  InputTopics topics{{"image"}, settings.accelerometer, !estimator};
  if (estimator) {
    for (const orcvio::RigCamera& camera : estimator->calibration().other_cameras)
      topics.images.push_back(camera.image_topic);
  } else {
    topics.images.insert(topics.images.end(), settings.other_images.begin(), settings.other_images.end());
  }
  return topics;
}

}  // namespace

orcvio::Estimator Node::Run::estimator(const orcvio::Calibration& calibration) const {
  orcvio::Estimator estimator(calibration, settings.options);
  if (!map_file.empty()) estimator.use_keyframe_map(map);
  return estimator;
}

Node::Node(Middleware& ros, ObjectsCallback on_objects) : ros_(ros), outputs_(ros, std::move(on_objects)) {
  restart();
  ros.serve("reset", [this] { restart(); });
  ros.serve("finish", [this] { finish(); });
  ros.serve("save_map", [this] { save_map(); });
  ros.each_second([this] { diagnose(); });
}

/// If a file cannot be read, the running estimator carries on.
void Node::restart() {
  Run run;
  const Settings& settings = run.settings = read_settings(ros_);
  std::optional<orcvio::Estimator> estimator;
  if (!settings.map.empty()) {
    run.map_file = orcvio::find_map_file(settings.map);
    run.map = orcvio::read_keyframe_map(run.map_file);
  }
  const std::filesystem::path out = out_parameter(ros_);
  if (!out.empty()) prepare_out(out, run.map_file);
  if (!settings.calibration.empty()) estimator = run.estimator(rig_from_files(ros_, settings));
  if (!settings.detector.empty()) run.detector.emplace(settings.detector);
  subscribe(topics_of(settings, estimator));

  live_.reset();
  finished_.reset();
  obstacle_.clear();
  if (!estimator || !settings.frames.base.empty() || !settings.frames.publish_odom) ros_.listen_to_transforms();
  outputs_.reset(settings.frames);
  outputs_.publish_points(run.map);
  run_ = std::move(run);
  out_ = out;
  if (estimator) start(std::move(*estimator));
}

/// A reset keeps its connections, since a new one takes a while.
void Node::subscribe(const InputTopics& topics) {
  if (inputs_ && inputs_->has_topics(topics)) return inputs_->reset();
  inputs_ = std::make_unique<Inputs>(
      ros_, topics, [this](const auto& sample) { on_sample(sample); },
      [this](const auto&... view) { on_image(view...); });
}

void Node::start(orcvio::Estimator estimator) {
  const auto on_frame = [this](const auto&... results) { outputs_.after_frame(results...); };
  live_ = std::make_unique<orcvio::LiveEstimator>(std::move(estimator), on_frame, std::exchange(run_.detector, {}));
}

/// A driver or TF may yet mend what is wrong, so a failure is only reported.
void Node::start_from_drivers() {
  if (live_ || finished_) return;
  try {
    const std::optional<orcvio::Calibration> calibration = rig_from_drivers(ros_, run_.settings, *inputs_);
    if (!calibration) return;
    start(run_.estimator(*calibration));
    obstacle_.clear();
    ros_.info("the calibration is that of camera_info and TF");
  } catch (const orcvio::InputError& error) {
    obstacle_ = error.what();
  }
}

void Node::on_sample(const orcvio::ImuSample& sample) {
  if (!finished_)
    outputs_.after_sample(live_ ? live_->add_imu(sample) : orcvio::Estimate(), sample, inputs_->imu_frame());
}

void Node::on_image(int camera, orcvio::Timestamp stamp, const orcvio::Image& image) {
  start_from_drivers();
  if (live_) live_->add_view(camera, stamp, {image});
}

void Node::add_detections(orcvio::Timestamp stamp, std::vector<orcvio::Detection> detections) {
  if (live_) live_->add_detections(stamp, std::move(detections));
}

void Node::diagnose() {
  start_from_drivers();  // So that an obstacle which has gone is not reported.
  if (!finished_) outputs_.diagnose(inputs_->check_silence(), obstacle_, live_ ? live_->dropped_frames() : 0);
}

void Node::finish() {
  Throttle throttle;
  const auto log_progress = [&](double share) {
    if (throttle.is_due()) ros_.info("refining: " + std::to_string(static_cast<int>(100 * share)) + " %");
    return ros_.ok();
  };
  if (live_) finished_ = std::exchange(live_, nullptr)->finish(log_progress);
  if (!finished_) throw orcvio::InputError("the run has not begun");
  outputs_.after_finish(*finished_);
  const Results results = results_of(*finished_, run_.map);
  if (!results.map.empty()) outputs_.publish_points(results.map);
  out_ = out_parameter(ros_);
  if (!out_.empty()) save(results);
}

void Node::save_map() {
  out_ = out_parameter(ros_);
  if (out_.empty()) throw orcvio::InputError("set the parameter ~out to a folder");
  Results results;
  if (live_) live_->inspect([&](const orcvio::Estimator& estimator) { results = results_of(estimator, run_.map); });
  if (finished_) results = results_of(*finished_, run_.map);
  if (!results.map.empty()) outputs_.publish_points(results.map);
  save(results);
}

void Node::save(const Results& results) {
  prepare_out(out_, run_.map_file);
  save_results(out_, results);
}

/// The launcher kills a node 15 s after asking it to end, and an unrefined result is worth more than none.
void Node::save_at_shutdown() {
  constexpr std::chrono::seconds kLongestAdjustment(10);
  if (!live_ || out_.empty()) return;
  const auto limit = std::chrono::steady_clock::now() + kLongestAdjustment;
  bool in_time = true;
  finished_ =
      std::exchange(live_, nullptr)->finish([&](double) { return in_time = std::chrono::steady_clock::now() < limit; });
  if (!in_time) std::fputs("warning: the result is unrefined; call ~finish before the shutdown\n", stderr);
  const Results results = results_of(*finished_, run_.map);
  if (!results.trajectory.empty()) save(results);
}

}  // namespace orcvio_ros
