#pragma once

#include <vector>

#include "tools/report/html/thumbnails.h"

namespace orcvio {

/// What the plots show of one frame, or of several once the run is long. What is not known is NaN.
struct PlotSample {
  Timestamp stamp = 0;
  Status status = Status::kStarting;  ///< The worst of its frames.
  Reason reason = Reason::kNone;      ///< For that status.
  float milliseconds = 0;             ///< The longest of its frames.
  float corners = 0;
  float boxes = 0;
  float speed = 0;
  float position_sigma = 0;
  float heading_sigma = 0;
  float tilt_sigma = 0;
  float scale_sigma = 0;
  Eigen::Vector3f gyroscope_bias = Eigen::Vector3f::Zero();
  Eigen::Vector3f accelerometer_bias = Eigen::Vector3f::Zero();
};

/// What the report needs of a run's frames. Its memory is bounded, however long the run is.
class RunHistory {
 public:
  static constexpr std::size_t kMostSamples = 16384;

  void add(const ObservedFrame& observed);

  [[nodiscard]] const std::vector<PlotSample>& samples() const { return samples_; }
  [[nodiscard]] const std::vector<Thumbnail>& thumbnails() const { return reel_.thumbnails(); }
  [[nodiscard]] Timestamp first_stamp() const { return samples_.empty() ? 0 : samples_.front().stamp; }
  [[nodiscard]] Timestamp last_stamp() const { return last_stamp_; }

 private:
  void add_sample(const PlotSample& sample);

  std::vector<PlotSample> samples_;
  std::size_t frames_ = 0;
  std::size_t frames_per_sample_ = 1;
  Timestamp last_stamp_ = 0;
  ThumbnailReel reel_;
};

}  // namespace orcvio
