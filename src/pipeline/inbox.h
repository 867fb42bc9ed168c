#pragma once

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "orcvio/measurements.h"

namespace orcvio {

/// What the estimator should be given next, in this order.
struct Delivery {
  std::vector<ImuSample> imu;
  std::map<Timestamp, std::vector<Detection>> late_detections;
  std::optional<Frame> frame;
  std::vector<Detection> detections;
};

/// Measurements that wait for the estimator. Their number stays bounded however far behind it is.
class Inbox {
 public:
  static constexpr std::size_t kMostReadyFrames = 3;  ///< Enough to ride out one slow frame.

  void set_time_offset(double seconds);
  void add(const ImuSample& sample);
  void add(Frame frame);
  void add(Timestamp frame_stamp, std::vector<Detection> detections);
  /// From now on, nothing waits for anything else.
  void close() { closed_ = true; }

  [[nodiscard]] bool has_delivery() const;
  Delivery take();
  [[nodiscard]] std::int64_t dropped_frames() const { return dropped_count_; }

 private:
  [[nodiscard]] bool is_ready(const Frame& frame) const;

  Timestamp time_offset_ = 0;
  bool closed_ = false;
  std::deque<ImuSample> imu_;
  std::optional<Timestamp> last_imu_stamp_;
  std::deque<Frame> frames_;
  std::map<Timestamp, std::vector<Detection>> detections_;
  std::deque<Timestamp> dropped_;  ///< The last few, whose detections are of no use.
  std::int64_t dropped_count_ = 0;
};

}  // namespace orcvio
