#include "pipeline/object_stage.h"

#include <algorithm>

#include "startup/starter.h"
#include "support/time.h"

namespace orcvio {
namespace {

constexpr double kLatestDetections = 0.5;

}  // namespace

ObjectStage::ObjectStage(const Lens& lens, const ObjectOptions& options, const TrajectoryStore& trajectory)
    : mapper_(lens, options), trajectory_(trajectory) {}

void ObjectStage::add_frame(const Frame& frame, const std::vector<Detection>& detections) {
  waiting_.push_back({frame.stamp, frame.image, detections});
  while (to_seconds(frame.stamp - waiting_.front().stamp) > Starter::kLongestSpan) waiting_.pop_front();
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
      mapper_.observe({frame.stamp, *pose, std::move(frame.detections)}, frame.image);
    }
  }
}

std::optional<KnownLength> ObjectStage::measure_length(std::span<const StampedPose> cameras) const {
  std::vector<DetectedView> views;
  for (const StampedPose& camera : cameras) {
    const auto frame = std::ranges::find(waiting_, camera.stamp, &Waiting::stamp);
    if (frame != waiting_.end() && !frame->detections.empty())
      views.push_back({camera.stamp, camera.pose, frame->detections});
  }
  const std::optional<MetricScale> scale = views.empty() ? std::nullopt : mapper_.estimate_scale(views);
  if (!scale) return std::nullopt;
  const double metres = scale->factor * (cameras.back().pose.translation() - cameras.front().pose.translation()).norm();
  return KnownLength{metres, scale->relative_sigma * metres};
}

const std::vector<Detection>& ObjectStage::detections() const {
  return waiting_.empty() ? mapper_.detections() : waiting_.back().detections;
}

}  // namespace orcvio
