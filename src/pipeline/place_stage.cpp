#include "pipeline/place_stage.h"

#include <algorithm>
#include <utility>

#include "support/time.h"

namespace orcvio {
namespace {

constexpr double kWaypointSeconds = 0.48;
constexpr double kSearchSeconds = 0.95;

}  // namespace

PlaceStage::PlaceStage(const MapOptions& options, const TrajectoryStore& trajectory, ObjectMapper& mapper, LogBook& log)
    : trajectory_(trajectory), mapper_(mapper), log_(log), closes_loops_(options.loop_closure) {}

void PlaceStage::use_map(std::vector<Object> map) {
  closer_.use_map(std::move(map));
  has_map_ = true;
}

void PlaceStage::collect() { std::ranges::move(mapper_.take_ended(), std::back_inserter(ended_)); }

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
  const std::deque<StampedPose>& poses = trajectory_.poses();
  if (segment_start_) {
    if (*segment_start_ >= poses.size()) return;
    add_waypoint(poses[*segment_start_], estimate);
  }
  if (to_seconds(poses.back().stamp - last_waypoint_) < kWaypointSeconds) return;
  add_waypoint(poses.back(), estimate);
  search(false);
}

void PlaceStage::search(bool regardless) {
  std::vector<Object> open = mapper_.open_objects();
  ended_before_ += ended_.size();
  const std::size_t count = ended_before_ + open.size();
  if (count == 0 && objects_at_last_search_ == 0) return;
  const auto timer = log_.time("places");
  const bool lost = has_map_ && !closer_.located() && !open.empty();
  const bool due = count != objects_at_last_search_ && to_seconds(last_waypoint_ - last_search_) > kSearchSeconds;
  closer_.add_objects(std::exchange(ended_, {}), std::move(open));
  if (regardless || due || lost) closer_.search_given_map();
  if (!regardless && !due) return;
  if (closes_loops_) closer_.search_own_map();
  last_search_ = last_waypoint_;
  objects_at_last_search_ = count;
}

void PlaceStage::finish() {
  collect();
  if (trajectory_.poses().empty()) return;
  search(true);
  if (ended_before_ == 0) return;
  const auto timer = log_.time("places");
  closer_.refine();
}

Estimate PlaceStage::in_map(Estimate estimate) const {
  if (!estimate.has_pose()) return estimate;
  estimate.map_from_world = closer_.correction().at(last_waypoint_, estimate.world_from_imu.translation());
  estimate.located = closer_.located();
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
  if (!has_map_ || closer_.located()) return {};
  return {"no place in the given map was recognised, so the poses and objects are in the run's own frame"};
}

}  // namespace orcvio
