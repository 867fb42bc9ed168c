#include "pipeline/inbox.h"

#include <algorithm>

#include "core/time.h"

namespace orcvio {
namespace {

constexpr Timestamp kLongestWaitForImu = 500'000'000;
constexpr std::size_t kMostWaitingFrames = 64;
constexpr std::size_t kMostWaitingSamples = 20'000;

}  // namespace

void Inbox::set_time_offset(double seconds) { time_offset_ = to_nanoseconds(seconds); }

void Inbox::add(const ImuSample& sample) {
  if (imu_.size() == kMostWaitingSamples) imu_.pop_front();
  imu_.push_back(sample);
  last_imu_stamp_ = sample.stamp;
}

void Inbox::add(Frame frame) {
  frames_.push_back(std::move(frame));
  while (frames_.size() > kMostWaitingFrames ||
         (frames_.size() > kMostReadyFrames && is_ready(frames_[kMostReadyFrames]))) {
    if (dropped_.size() == kMostWaitingFrames) dropped_.pop_front();
    dropped_.push_back(frames_.front().stamp);
    frames_.pop_front();
    ++dropped_count_;
  }
}

void Inbox::add(Timestamp frame_stamp, std::vector<Detection> detections) {
  std::ranges::move(detections, std::back_inserter(detections_[frame_stamp]));
  if (detections_.size() > kMostWaitingFrames) detections_.erase(detections_.begin());
}

bool Inbox::is_ready(const Frame& frame) const {
  if (closed_ || (last_imu_stamp_ && *last_imu_stamp_ >= frame.stamp + time_offset_)) return true;
  // With a silent IMU the frames go on alone, so that the estimator can say what is wrong.
  return std::abs(frames_.back().stamp - frame.stamp) > kLongestWaitForImu;
}

bool Inbox::has_delivery() const {
  return frames_.empty() ? closed_ && !detections_.empty() : is_ready(frames_.front());
}

Delivery Inbox::take() {
  Delivery delivery;
  delivery.imu.assign(imu_.begin(), imu_.end());
  imu_.clear();
  if (!frames_.empty()) {
    delivery.frame = std::move(frames_.front());
    frames_.pop_front();
  }
  while (!detections_.empty() && (!delivery.frame || detections_.begin()->first <= delivery.frame->stamp)) {
    auto entry = detections_.extract(detections_.begin());
    if (delivery.frame && entry.key() == delivery.frame->stamp) {
      delivery.detections = std::move(entry.mapped());
    } else if (std::ranges::find(dropped_, entry.key()) == dropped_.end()) {
      delivery.late_detections.insert(std::move(entry));
    }
  }
  return delivery;
}

}  // namespace orcvio
