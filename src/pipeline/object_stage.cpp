#include "pipeline/object_stage.h"

#include <algorithm>

#include "core/lie.h"
#include "core/time.h"
#include "odometry/long_window.h"

namespace orcvio {
namespace {

constexpr double kLatestDetections = 0.5;

}  // namespace

ObjectStage::ObjectStage(const Lens& lens, const ObjectOptions& options, const TrajectoryStore& trajectory)
    : tracker_(lens, options), trajectory_(trajectory) {}

void ObjectStage::add_frame(const Frame& frame, const std::vector<Detection>& detections) {
  waiting_.push_back({frame.stamp, frame.image, detections});
  while (to_seconds(frame.stamp - waiting_.front().stamp) > Initializer::kLongestSpan) waiting_.pop_front();
  while (!handed_on_.empty() && to_seconds(frame.stamp - handed_on_.front().stamp) > LongWindow::kSeconds) {
    handed_on_.pop_front();
  }
  for (Waiting& old : waiting_) {
    if (old.detections.empty() && to_seconds(frame.stamp - old.stamp) > kLatestDetections) old.image = {};
  }
}

bool ObjectStage::add_detections(Timestamp stamp, const std::vector<Detection>& detections) {
  const auto frame = std::ranges::find(waiting_, stamp, &Waiting::stamp);
  if (frame == waiting_.end()) return false;
  frame->detections.insert(frame->detections.end(), detections.begin(), detections.end());
  return true;
}

void ObjectStage::advance(bool everything) {
  if (waiting_.empty() || trajectory_.poses().empty()) return;
  // Detections come in order, so frames before the last that has some will get none.
  Timestamp ready = waiting_.back().stamp - (everything ? 0 : to_nanoseconds(kLatestDetections));
  for (const Waiting& frame : waiting_) {
    if (!frame.detections.empty()) ready = std::max(ready, frame.stamp);
  }
  ready = std::min(ready, trajectory_.poses().back().stamp);
  for (; !waiting_.empty() && waiting_.front().stamp <= ready; waiting_.pop_front()) {
    Waiting& frame = waiting_.front();
    if (const Pose* pose = trajectory_.find(frame.stamp)) {
      if (!frame.detections.empty()) handed_on_.push_back({frame.stamp, {}, frame.detections});
      tracker_.observe({frame.stamp, *pose, std::move(frame.detections)}, frame.image);
    }
  }
}

ScaleVotes ObjectStage::vote_on_scale(std::vector<StampedPose> path) const {
  std::vector<DetectedView> views;
  const auto add_views = [&](const auto& frames) {
    for (const auto& frame : frames) {
      const Pose* camera = find_pose(path, frame.stamp);
      if (camera != nullptr && !frame.detections.empty()) views.push_back({frame.stamp, *camera, frame.detections});
    }
  };
  add_views(handed_on_);
  add_views(waiting_);
  if (views.empty()) return {};
  return {std::move(path), tracker_.vote_on_scale(views)};
}

const std::vector<Detection>& ObjectStage::detections() const {
  return waiting_.empty() ? tracker_.detections() : waiting_.back().detections;
}

}  // namespace orcvio
