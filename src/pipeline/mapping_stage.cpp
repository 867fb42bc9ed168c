#include "pipeline/mapping_stage.h"

#include <algorithm>
#include <utility>

#include "core/time.h"

namespace orcvio {
namespace {

constexpr double kWaypointSeconds = 0.48;
constexpr double kSearchSeconds = 0.95;
/// A search's result is taken up this long after it began, by the sensor's clock. So another thread has the time
/// for it, and the result does not depend on whether there is one.
constexpr double kSearchLatency = 0.19;

}  // namespace

MappingStage::MappingStage(const Options& options, const Odometry& odometry, const TrajectoryStore& trajectory,
                           ObjectTracker& tracker, RunLog& log)
    : options_(options),
      trajectory_(trajectory),
      tracker_(tracker),
      log_(log),
      closes_loops_(options.map.loop_closure) {
  if (!options.map.refine) return;
  keyframes_.emplace(odometry, trajectory, closes_loops_ ? &closer_ : nullptr);
  tracker.keep_ended_tracks();
}

void MappingStage::note_frame(const Frame& frame, Timestamp given_stamp, const FeatureFrame& features) {
  if (!keyframes_) {
    if (locating_ && locating_->follows_silence(frame.stamp)) note_break();
    return;
  }
  const auto timer = log_.time("keyframe map");
  refined_.reset();
  if (keyframes_->add_frame(frame, given_stamp, features)) note_break();
}

void MappingStage::use_map(std::vector<Object> map) {
  closer_.use_map(std::move(map));
  has_map_ = true;
  locating_.reset();
}

void MappingStage::use_map(const KeyframeMap& map, const Odometry& odometry) {
  use_map(map.objects());
  if (!map.empty()) locating_.emplace(map, odometry, trajectory_, closer_);
}

void MappingStage::locate(const Frame& frame) {
  if (!locating_ || segment_start_) return;
  const auto timer = log_.time("locating");
  locating_->add_frame(frame);
}

void MappingStage::note_break() {
  segment_start_ = trajectory_.poses().size();
  if (locating_) locating_->note_break();
}

void MappingStage::collect() { std::ranges::move(tracker_.take_ended(), std::back_inserter(ended_)); }

void MappingStage::note_window(const Msckf& filter) {
  if (!next_marginal_ && closes_loops_ && !tracker_.detections().empty())
    next_marginal_ = filter.state().clones[0].stamp;
  if (!next_marginal_ || !filter.window_full() || filter.state().clones[0].stamp < *next_marginal_) return;
  const mapping::WindowMarginal marginal = mapping::window_marginal(filter);
  smoother_.add(marginal);
  next_marginal_ = marginal.poses[1].stamp;
}

void MappingStage::add_waypoint(const StampedPose& camera, const Estimate& estimate) {
  const Vector3 ahead = estimate.velocity.normalized();
  const double speed_variance = std::max(0.0, ahead.dot(estimate.velocity_covariance * ahead));
  closer_.add_waypoint({camera.stamp, camera.pose.translation(), std::sqrt(speed_variance), estimate.covariance(5, 5),
                        segment_start_.has_value()});
  segment_start_.reset();
  last_waypoint_ = camera.stamp;
}

void MappingStage::advance(const Estimate& estimate) {
  collect();
  const std::span<const StampedPose> poses = trajectory_.poses();
  if (closer_.searching() && to_seconds(poses.back().stamp - last_waypoint_) > kSearchLatency) {
    const auto timer = log_.time("places");
    closer_.settle();
  }
  if (segment_start_) {
    if (*segment_start_ >= poses.size()) return;
    add_waypoint(poses[*segment_start_], estimate);
  }
  if (to_seconds(poses.back().stamp - last_waypoint_) < kWaypointSeconds) return;
  add_waypoint(poses.back(), estimate);
  if (std::function<void()> search = begin_search(false); search && executor_) executor_(std::move(search));
}

std::function<void()> MappingStage::begin_search(bool regardless) {
  std::vector<Object> open = tracker_.open_objects();
  ended_before_ += ended_.size();
  const std::size_t count = ended_before_ + open.size();
  if (count == 0 && objects_at_last_search_ == 0) return {};
  const auto timer = log_.time("places");
  const bool lost = has_map_ && !closer_.located_now() && !open.empty();
  const bool due = count != objects_at_last_search_ && to_seconds(last_waypoint_ - last_search_) > kSearchSeconds;
  closer_.add_objects(std::exchange(ended_, {}), std::move(open));
  if (!regardless && !due) return lost ? closer_.begin_search({.own_map = false}) : nullptr;
  last_search_ = last_waypoint_;
  objects_at_last_search_ = count;
  return closer_.begin_search({.own_map = closes_loops_});
}

void MappingStage::finish(const ProgressCallback& on_progress) {
  collect();
  if (trajectory_.poses().empty() || refined_) return;
  if (keyframes_) {
    const auto timer = log_.time("keyframe map");
    keyframes_->close();
  }
  if (begin_search(true) || keyframes_ || locating_) {
    const auto timer = log_.time("places");
    const auto stored = [&](Timestamp stamp) { return trajectory_.find(stamp); };
    closer_.refine(closer_.loops().empty() ? mapping::Correction() : smoother_.correction(stored));
  }
  if (keyframes_ && keyframes_->run().passages.size() > 1) adjust(*keyframes_, on_progress);
}

void MappingStage::adjust(const KeyframeStage& keyframes, const ProgressCallback& on_progress) {
  const auto timer = log_.time("bundle adjustment");
  mapping::RefinedRun refined;
  std::vector<mapping::PoseAnchor> fixes;
  if (locating_) fixes = locating_->anchors(keyframes.run().map.keyframes);
  try {
    outcome_ = mapping::refine_run(keyframes.run(), trajectory_, tracker_.ended_tracks(), fixes, options_, on_progress,
                                   closer_, refined);
  } catch (const std::bad_alloc&) {
    outcome_ = mapping::AdjustmentOutcome::kFailed;
  }
  if (outcome_ != mapping::AdjustmentOutcome::kDone) return;
  log_.count("map_keyframes", static_cast<int>(refined.solution.keyframes.size()));
  log_.count("culled_keyframes", static_cast<int>(keyframes.run().culled.size()));
  log_.count("revisits", static_cast<int>(refined.solution.revisits.size()));
  refined_ = std::move(refined);
}

Estimate MappingStage::in_map(Estimate estimate) const {
  if (!estimate.has_pose()) return estimate;
  estimate.map_from_world = closer_.correction().at(last_waypoint_, estimate.world_from_imu.translation());
  estimate.located = closer_.located_now();
  if (estimate.located && locating_) {
    estimate.map_from_world = locating_->map_from_world().value_or(estimate.map_from_world);
  }
  return estimate;
}

std::vector<StampedPose> MappingStage::cameras() const {
  if (refined_) return refined_->cameras;
  std::vector<StampedPose> poses;
  for (const auto& [stamp, pose] : trajectory_.poses()) {
    poses.push_back({stamp, closer_.correction().at(stamp, pose.translation()) * pose});
  }
  return poses;
}

mapping::MapData MappingStage::keyframe_map() const {
  if (!keyframes_ || keyframes_->run().passages.empty()) return {};
  const mapping::RecordedRun& run = keyframes_->run();
  mapping::MapData map =
      finished_map(run, refined_ ? refined_->solution : corrected_run(run, trajectory_, closer_.correction()));
  if (!closer_.located() || closer_.located_throughout()) return map;
  // A part beyond a break that never found its place would be a phantom in the given map.
  std::erase_if(map.keyframes, [&](const mapping::Keyframe& keyframe) { return !closer_.located_at(keyframe.stamp); });
  prune_points(map);
  return map;
}

std::vector<Object> MappingStage::objects() const {
  std::vector<Object> pending = ended_;
  std::ranges::move(tracker_.open_objects(), std::back_inserter(pending));
  return closer_.objects(std::move(pending));
}

std::vector<std::string> MappingStage::warnings() const {
  std::vector<std::string> texts;
  if (outcome_ != mapping::AdjustmentOutcome::kDone) {
    const bool failed = outcome_ == mapping::AdjustmentOutcome::kFailed;
    texts.push_back(std::string("the bundle adjustment ") + (failed ? "failed" : "was abandoned") +
                    ", so the poses and objects are not refined");
  }
  if (!has_map_ || closer_.located_throughout()) return texts;
  texts.emplace_back(
      closer_.located()
          ? "a part of the run beyond a break was never found in the given map, so its objects are left out"
          : "no place in the given map was recognised, so the poses and objects are in the run's own frame");
  return texts;
}

}  // namespace orcvio
