#include "frontend/detection/box_carrier.h"

#include <algorithm>

#include "core/statistics.h"
#include "core/time.h"
#include "frontend/features/klt.h"

namespace orcvio {
namespace {

constexpr double kKeptSeconds = 0.6;
constexpr double kLongestCarry = 1;
constexpr std::size_t kLeastFlowPoints = 4;
constexpr std::size_t kMostFlowPoints = 24;
/// Of a box's sides. Its rim is mostly background.
constexpr double kCoreShare = 0.8;
constexpr int kFlowGrid = 3;
/// In pixels. Points that are closer together show no change of size.
constexpr double kLeastFlowSpan = 8;
constexpr double kGreatestZoom = 1.5;

struct FlowPoint {
  Vector2 from;
  Vector2 to;
};

Vector2 centre_of(const Box& box) { return Vector2(box.left + box.right, box.top + box.bottom) / 2; }
Vector2 half_size_of(const Box& box) { return Vector2(box.right - box.left, box.bottom - box.top) / 2; }

std::vector<FlowPoint> corners_in(const Box& box, std::span<const Feature> before, std::span<const Feature> after) {
  std::vector<FlowPoint> points;
  for (const Feature& corner : before) {
    if (((corner.pixel - centre_of(box)).array().abs() > kCoreShare * half_size_of(box).array()).any()) continue;
    const auto later = std::ranges::lower_bound(after, corner.id, {}, &Feature::id);
    if (later != after.end() && later->id == corner.id) points.push_back({corner.pixel, later->pixel});
    if (points.size() == kMostFlowPoints) break;
  }
  return points;
}

/// Each point must lead back to where it came from.
void add_grid_points(const Box& box, const Vector2& guess, const Pyramid& from, const Pyramid& to,
                     std::vector<FlowPoint>& points) {
  constexpr double kRoundTripPixels = 2;
  // A patch on a coarser level would see more of the background than of the object.
  const int top_level = std::clamp(static_cast<int>(std::log2(1 + half_size_of(box).maxCoeff() / 2)), 1, 4);
  const auto inside = [&](const Vector2& pixel) {
    return pixel.x() >= 0 && pixel.y() >= 0 && pixel.x() <= from[0].width - 1 && pixel.y() <= from[0].height - 1;
  };
  for (int row = 0; row < kFlowGrid; ++row) {
    for (int column = 0; column < kFlowGrid; ++column) {
      const Vector2 place = (2 * Vector2(column, row).array() + 1) / kFlowGrid - 1;
      const Vector2 pixel = centre_of(box) + kCoreShare * place.cwiseProduct(half_size_of(box));
      if (!inside(pixel) || !inside(pixel + guess)) continue;
      const std::optional<Vector2> there = track_klt(from, to, pixel, pixel + guess, top_level);
      if (!there || !inside(*there)) continue;
      const std::optional<Vector2> back = track_klt(to, from, *there, pixel, 1);
      if (back && (*back - pixel).norm() < kRoundTripPixels) points.push_back({pixel, *there});
    }
  }
}

/// The box under the median change of the points' distances, and then their median shift.
Box median_flow(const Box& box, std::span<const FlowPoint> points) {
  std::vector<double> ratios;
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double span = (points[i].from - points[j].from).norm();
      if (span >= kLeastFlowSpan) ratios.push_back((points[i].to - points[j].to).norm() / span);
    }
  }
  const double zoom = ratios.empty() ? 1 : std::clamp(median(ratios), 1 / kGreatestZoom, kGreatestZoom);
  Vector2 centre;
  for (const int axis : {0, 1}) {
    std::vector<double> votes;
    votes.reserve(points.size());
    for (const FlowPoint& point : points) votes.push_back((point.to + zoom * (centre_of(box) - point.from))[axis]);
    centre[axis] = median(votes);
  }
  const Vector2 half = zoom * half_size_of(box);
  return {centre.x() - half.x(), centre.y() - half.y(), centre.x() + half.x(), centre.y() + half.y()};
}

}  // namespace

std::vector<CarriedBox> BoxCarrier::add_frame(Timestamp stamp, const Image& image, std::span<const Feature> corners,
                                              std::span<const Detection> detections) {
  detections_.clear();
  if (std::min(image.width(), image.height()) < kLeastImageSide) return {};
  Kept& frame = frames_.emplace_back(Kept{stamp, image, {corners.begin(), corners.end()}});
  std::ranges::sort(frame.corners, {}, &Feature::id);
  while (frames_.size() > 2 && to_seconds(stamp - frames_.front().stamp) > kKeptSeconds) frames_.pop_front();
  const bool none_skipped = frames_.size() > 1 && frames_[frames_.size() - 2].stamp == detected_at_;
  if (detections.empty() || !none_skipped) carry_into(frames_.size() - 1);
  publish();
  return add_detections(stamp, detections);
}

std::vector<CarriedBox> BoxCarrier::add_detections(Timestamp stamp, std::span<const Detection> detections) {
  const auto frame = std::ranges::find(frames_, stamp, &Kept::stamp);
  if (detections.empty() || frame == frames_.end() || (!detected_.empty() && stamp < detected_at_)) return {};
  std::vector<CarriedBox> carried;
  for (std::size_t i = 0; stamp > detected_at_ && i < frame->boxes.size(); ++i) {
    if (!frame->boxes[i].lost) carried.push_back({detected_[i].box, frame->boxes[i].box});
  }
  detected_at_ = stamp;
  detected_.clear();
  frame->boxes.clear();
  for (const Detection& detection : detections) {
    const Vector2 half = half_size_of(detection.box);
    detected_.push_back({detection.label, detection.score, detection.box});
    frame->boxes.push_back(
        {.box = detection.box, .lost = !(half.allFinite() && half.minCoeff() > 0 && half.maxCoeff() < 1e6)});
  }
  for (std::size_t later = frame - frames_.begin() + 1; later < frames_.size(); ++later) carry_into(later);
  publish();
  return carried;
}

void BoxCarrier::carry_into(std::size_t frame) {
  Kept& to = frames_[frame];
  to.boxes.clear();
  if (frame == 0 || to_seconds(to.stamp - detected_at_) > kLongestCarry) return;
  const Kept& from = frames_[frame - 1];
  to.boxes.reserve(from.boxes.size());
  for (const Followed& last : from.boxes) to.boxes.push_back(last.lost ? last : carry(last, from, to));
}

BoxCarrier::Followed BoxCarrier::carry(const Followed& last, const Kept& from, const Kept& to) {
  std::vector<FlowPoint> points = corners_in(last.box, from.corners, to.corners);
  if (points.size() < kLeastFlowPoints)
    add_grid_points(last.box, last.flow, pyramid_of(from, to), pyramid_of(to, from), points);
  if (points.size() < kLeastFlowPoints - 1) return {.box = last.box, .lost = true};
  const Box box = median_flow(last.box, points);
  const Box seen = {std::max(box.left, 0.0), std::max(box.top, 0.0), std::min(box.right, to.image.width() - 1.0),
                    std::min(box.bottom, to.image.height() - 1.0)};
  if (half_size_of(seen).minCoeff() <= 0) return {.box = last.box, .lost = true};
  return {seen, centre_of(box) - centre_of(last.box)};
}

const Pyramid& BoxCarrier::pyramid_of(const Kept& frame, const Kept& other) {
  for (const auto& [stamp, pyramid] : pyramids_) {
    if (stamp == frame.stamp) return pyramid;
  }
  auto& [stamp, pyramid] = pyramids_[pyramids_[0].first == other.stamp ? 1 : 0];
  stamp = frame.stamp;
  pyramid.build(frame.image.grey());
  return pyramid;
}

void BoxCarrier::publish() {
  detections_.clear();
  const std::vector<Followed>& boxes = frames_.back().boxes;
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    if (!boxes[i].lost) detections_.push_back({detected_[i].label, detected_[i].score, boxes[i].box});
  }
}

std::vector<Box> BoxCarrier::brought_up_to_date(std::vector<Box> boxes) const {
  if (frames_.empty()) return boxes;
  const std::vector<Followed>& now = frames_.back().boxes;
  for (Box& box : boxes) {
    const std::size_t i =
        std::ranges::find_if(detected_, [&](const Detection& one) { return same_box(one.box, box); }) -
        detected_.begin();
    if (i < now.size()) box = now[i].box;
  }
  return boxes;
}

}  // namespace orcvio
