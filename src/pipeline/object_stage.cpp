#include "pipeline/object_stage.h"

#include <algorithm>

#include "core/lie.h"
#include "core/time.h"
#include "objects/tracking/path_motion.h"
#include "odometry/long_window.h"

namespace orcvio {
namespace {

constexpr double kLatestDetections = 0.5;
/// How long the box of a person or an animal stands in for frames that the detector skips.
constexpr double kLivingBoxSeconds = 0.4;
/// A doubtful one, which may be as large as the frame, does not blind the tracker.
constexpr double kLeastLivingScore = 0.35;

}  // namespace

ObjectStage::ObjectStage(const Calibration& calibration, const ObjectOptions& options,
                         const TrajectoryStore& trajectory)
    : rig_(camera_rig(calibration)), tracker_(calibration.lens, options), trajectory_(trajectory) {}

void ObjectStage::add_frame(const Frame& frame, const std::vector<Detection>& detections) {
  waiting_.push_back({frame.stamp, frame.image, detections});
  newest_ = frame.stamp;
  note_detections(frame.stamp, detections);
  while (to_seconds(frame.stamp - waiting_.front().stamp) > Initializer::kLongestSpan) waiting_.pop_front();
  while (!handed_on_.empty() && to_seconds(frame.stamp - handed_on_.front().stamp) > LongWindow::kSeconds) {
    handed_on_.pop_front();
  }
  for (Waiting& old : waiting_) {
    if (old.detections.empty() && to_seconds(frame.stamp - old.stamp) > kLatestDetections) old.image = {};
  }
}

void ObjectStage::note_detections(Timestamp stamp, std::span<const Detection> detections) {
  if (detections.empty()) return;
  last_detected_ = stamp;
  living_boxes_.clear();
  for (const Detection& detection : detections) {
    if (detection.score >= kLeastLivingScore && tracker_.is_alive(detection.label))
      living_boxes_.push_back(detection.box);
  }
}

std::vector<Box> ObjectStage::moving_boxes() const {
  std::vector<Box> boxes = tracker_.moving_boxes();
  if (last_detected_ && to_seconds(newest_ - *last_detected_) < kLivingBoxSeconds) {
    boxes.insert(boxes.end(), living_boxes_.begin(), living_boxes_.end());
  }
  return carrier_.brought_up_to_date(std::move(boxes));
}

void ObjectStage::add_features(const FeatureFrame& features) {
  if (waiting_.empty() || waiting_.back().stamp != features.stamp) return;
  const FeatureObservation* first = nullptr;
  for (const FeatureObservation& view : features.features) {
    if (first != nullptr && first->id == view.id)
      waiting_.back().matches.push_back({first->pixel, view.camera, view.pixel});
    first = view.camera == 0 ? &view : nullptr;
    if (first != nullptr) waiting_.back().features.push_back({view.id, view.pixel});
  }
}

void ObjectStage::carry_boxes(std::span<const Feature> corners) {
  Waiting& frame = waiting_.back();
  frame.carried = carrier_.add_frame(frame.stamp, frame.image, corners, frame.detections);
}

Shutter ObjectStage::shutter_at(std::span<const StampedPose> path, Timestamp stamp) const {
  const bool rolls = std::ranges::any_of(rig_, [](const MountedCamera& camera) { return camera.readout_time != 0; });
  return rolls ? Shutter{rig_.front().readout_time, motion_along(path, stamp)} : Shutter();
}

bool ObjectStage::add_detections(Timestamp stamp, const std::vector<Detection>& detections) {
  const auto frame = std::ranges::find(waiting_, stamp, &Waiting::stamp);
  if (frame == waiting_.end()) return false;
  frame->carried = carrier_.add_detections(stamp, detections);
  frame->detections.insert(frame->detections.end(), detections.begin(), detections.end());
  note_detections(stamp, frame->detections);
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
    const Pose* pose = trajectory_.find(frame.stamp);
    if (pose == nullptr) continue;
    if (!frame.features.empty()) ranger_.follow(frame.stamp, frame.features);
    DetectedView view{frame.stamp, *pose, std::move(frame.detections)};
    if (!view.detections.empty()) {
      view.carried = frame.carried;
      handed_on_.push_back({frame.stamp, {}, view.detections, view.carried});
      view.shutter = shutter_at(trajectory_.poses(), frame.stamp);
      view.points = triangulate_matches(rig_, view.shutter.motion, frame.matches);
      if (!frame.features.empty()) view.tracked_points = ranger_.points(rig_.front().lens, trajectory_.poses());
    }
    tracker_.observe(view, frame.image);
  }
  if (everything) ranger_.clear();
}

ScaleVotes ObjectStage::vote_on_scale(std::vector<StampedPose> path) const {
  std::vector<DetectedView> views;
  const auto add_views = [&](const auto& frames) {
    for (const auto& frame : frames) {
      const Pose* camera = find_pose(path, frame.stamp);
      if (camera == nullptr || frame.detections.empty()) continue;
      views.push_back({frame.stamp, *camera, frame.detections, shutter_at(path, frame.stamp), frame.carried});
    }
  };
  add_views(handed_on_);
  add_views(waiting_);
  if (views.empty()) return {};
  return {std::move(path), tracker_.vote_on_scale(views)};
}

const std::vector<Detection>& ObjectStage::detections() const {
  const std::vector<Detection>& own = waiting_.empty() ? tracker_.detections() : waiting_.back().detections;
  return own.empty() ? carrier_.detections() : own;
}

}  // namespace orcvio
