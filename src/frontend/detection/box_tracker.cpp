#include "frontend/detection/box_tracker.h"

#include <algorithm>

#include "core/assignment.h"
#include "core/time.h"
#include "core/types.h"

namespace orcvio {
namespace {

constexpr double kLeastOverlap = 0.3;
/// How long a track waits for its next box. One that has a single box is probably a false alarm.
constexpr double kPatienceSeconds = 1.0;
constexpr double kFirstPatienceSeconds = 0.45;
// In box extents and seconds.
constexpr double kSideSigma = 0.04;
constexpr double kSideWalk = 0.15;
constexpr double kFirstRateSigma = 0.4;
constexpr double kRateWalk = 0.4;

Eigen::Vector4d box_to_sides(const Box& box) { return {box.left, box.top, box.right, box.bottom}; }
Box sides_to_box(const Eigen::Vector4d& sides) { return {sides[0], sides[1], sides[2], sides[3]}; }

}  // namespace

double box_overlap(const Box& a, const Box& b) {
  const double width = std::min(a.right, b.right) - std::max(a.left, b.left);
  const double height = std::min(a.bottom, b.bottom) - std::max(a.top, b.top);
  if (width <= 0 || height <= 0) return 0;
  const auto area = [](const Box& box) { return (box.right - box.left) * (box.bottom - box.top); };
  return width * height / (area(a) + area(b) - width * height);
}

double BoxTracker::Track::gain(const Box& box, std::span<const CarriedBox> carried) const {
  const double predicted = box_overlap(box, sides_to_box(sides));
  const auto own =
      std::ranges::find_if(carried, [&](const CarriedBox& one) { return same_box(one.detected, last_box); });
  if (own == carried.end()) return predicted - kLeastOverlap;
  const double flowed = box_overlap(box, own->now);
  // The flow leads, as the prediction fails for what moves or is at another range. But it may follow what is in front.
  return std::max(flowed, (flowed + predicted) / 2) - kLeastOverlap;
}

void BoxTracker::Track::predict(double seconds) {
  Matrix2 transition;
  transition << 1, seconds, 0, 1;
  sides += seconds * rates;
  covariance = transition * covariance * transition.transpose();
  covariance.diagonal() += seconds * Vector2(square(kSideWalk), square(kRateWalk));
}

void BoxTracker::Track::correct(const Box& box) {
  const Vector2 gain = covariance.col(0) / (covariance(0, 0) + square(kSideSigma));
  const Eigen::Vector4d innovation = box_to_sides(box) - sides;
  sides += gain[0] * innovation;
  rates += gain[1] * innovation;
  covariance -= (gain * covariance.row(0)).eval();
  ++hits;
}

void BoxTracker::predict(Timestamp stamp, const CameraMotion& motion) {
  std::vector<Track> kept;
  for (Track& track : tracks_) {
    if (to_seconds(stamp_ - track.last_seen) > (track.hits > 1 ? kPatienceSeconds : kFirstPatienceSeconds)) continue;
    const std::optional<Box> moved = motion(track.id, {track.type, sides_to_box(track.sides)});
    if (!moved) continue;
    track.sides = box_to_sides(*moved);
    track.predict(to_seconds(stamp - stamp_));
    kept.push_back(track);
  }
  tracks_ = std::move(kept);
  stamp_ = stamp;
}

std::vector<std::int64_t> BoxTracker::update(Timestamp stamp, std::span<const ClassifiedBox> boxes,
                                             const CameraMotion& motion, std::span<const CarriedBox> carried) {
  predict(stamp, motion);
  Eigen::MatrixXd gain = Eigen::MatrixXd::Zero(std::ssize(boxes), std::ssize(tracks_));
  for (int i = 0; i < gain.rows(); ++i) {
    for (int j = 0; j < gain.cols(); ++j) {
      if (boxes[i].type != tracks_[j].type) continue;
      gain(i, j) = tracks_[j].gain(boxes[i].box, carried);
    }
  }
  const std::vector<int> matches = best_assignment(gain);
  std::vector<std::int64_t> ids;
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    if (matches[i] < 0) {
      tracks_.push_back({.id = next_id_++, .type = boxes[i].type, .sides = box_to_sides(boxes[i].box)});
      tracks_.back().covariance.diagonal() << square(kSideSigma), square(kFirstRateSigma);
    } else {
      tracks_[matches[i]].correct(boxes[i].box);
    }
    Track& track = matches[i] < 0 ? tracks_.back() : tracks_[matches[i]];
    track.last_seen = stamp;
    track.last_box = boxes[i].box;
    ids.push_back(track.id);
  }
  return ids;
}

bool BoxTracker::follows(std::int64_t track) const {
  return std::ranges::find(tracks_, track, &Track::id) != tracks_.end();
}

}  // namespace orcvio
