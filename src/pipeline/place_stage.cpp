#include "pipeline/place_stage.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/time.h"

namespace orcvio {
namespace {

constexpr double kWaypointSeconds = 0.48;
constexpr double kSearchSeconds = 0.95;
/// A search's findings are taken up this long after it began, by the sensor's clock. So another thread has the time
/// for it, and the result does not depend on whether there is one.
constexpr double kSearchLatency = 0.19;

places::Belief belief_of(const Filter& filter) {
  const State& state = filter.state();
  const std::size_t stride = (state.clones.size() - 1) / 2;
  places::Belief belief;
  std::array<int, places::Belief::kSize> rows{};
  for (std::size_t i = 0; i < belief.poses.size(); ++i) {
    const Clone& clone = state.clones[i * stride];
    belief.poses[i] = {clone.stamp, clone.world_from_camera};
    std::iota(rows.begin() + 6 * i, rows.begin() + 6 * (i + 1), clone.index);
  }
  for (std::size_t i = 1; i < stride; ++i) {
    belief.between.push_back({state.clones[i].stamp, state.clones[i].world_from_camera.translation()});
  }
  std::iota(rows.end() - 6, rows.end(), kGyroscopeBias);
  belief.covariance = state.covariance(rows, rows);
  belief.pivot = state.pivot;
  belief.biases << state.imu.gyroscope_bias, state.imu.accelerometer_bias;
  const ImuNoise noise = filter.imu_noise();
  belief.bias_walk << Vector3::Constant(square(noise.gyroscope_random_walk)),
      Vector3::Constant(square(noise.accelerometer_random_walk));
  return belief;
}

}  // namespace

PlaceStage::PlaceStage(const MapOptions& options, const TrajectoryStore& trajectory, ObjectMapper& mapper, LogBook& log)
    : trajectory_(trajectory), mapper_(mapper), log_(log), closes_loops_(options.loop_closure) {}

void PlaceStage::use_map(std::vector<Object> map) {
  closer_.use_map(std::move(map));
  has_map_ = true;
}

void PlaceStage::collect() { std::ranges::move(mapper_.take_ended(), std::back_inserter(ended_)); }

void PlaceStage::note_window(const Filter& filter) {
  if (!next_belief_ && closes_loops_ && !mapper_.detections().empty()) next_belief_ = filter.state().clones[0].stamp;
  if (!next_belief_ || !filter.window_full() || filter.state().clones[0].stamp < *next_belief_) return;
  const places::Belief belief = belief_of(filter);
  smoother_.add(belief);
  next_belief_ = belief.poses[1].stamp;
}

void PlaceStage::add_waypoint(const StampedPose& camera, const Estimate& estimate) {
  const Vector3 ahead = estimate.velocity.normalized();
  const double speed_variance = std::max(0.0, ahead.dot(estimate.velocity_covariance * ahead));
  closer_.add_waypoint({camera.stamp, camera.pose.translation(), std::sqrt(speed_variance), estimate.covariance(5, 5),
                        segment_start_.has_value()});
  segment_start_.reset();
  last_waypoint_ = camera.stamp;
}

void PlaceStage::advance(const Estimate& estimate) {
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

std::function<void()> PlaceStage::begin_search(bool regardless) {
  std::vector<Object> open = mapper_.open_objects();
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

void PlaceStage::finish() {
  collect();
  if (trajectory_.poses().empty() || !begin_search(true)) return;
  const auto timer = log_.time("places");
  closer_.refine(smoother_.correction([&](Timestamp stamp) { return trajectory_.find(stamp); }));
}

Estimate PlaceStage::in_map(Estimate estimate) const {
  if (!estimate.has_pose()) return estimate;
  estimate.map_from_world = closer_.correction().at(last_waypoint_, estimate.world_from_imu.translation());
  estimate.located = closer_.located_now();
  return estimate;
}

Pose PlaceStage::corrected(const StampedPose& camera) const {
  return closer_.correction().at(camera.stamp, camera.pose.translation()) * camera.pose;
}

std::vector<Object> PlaceStage::objects() const {
  std::vector<Object> unsurveyed = ended_;
  std::ranges::move(mapper_.open_objects(), std::back_inserter(unsurveyed));
  return closer_.objects(std::move(unsurveyed));
}

std::vector<std::string> PlaceStage::warnings() const {
  if (!has_map_ || closer_.located_throughout()) return {};
  if (closer_.located()) {
    return {"a part of the run beyond a break was never found in the given map, so its objects are left out"};
  }
  return {"no place in the given map was recognised, so the poses and objects are in the run's own frame"};
}

}  // namespace orcvio
