#include "tools/diagnosis/clip_recorder.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/time.h"
#include "sensors/lens.h"

namespace orcvio {
namespace {

constexpr int kClipCorners = 80;
constexpr Timestamp kClipLength = 2'000'000'000;
constexpr Timestamp kLeastViewStep = 45'000'000;
constexpr Timestamp kImuMemory = 800'000'000;
constexpr std::size_t kMostClipSamples = 50'000;

}  // namespace

void ClipRecorder::add_imu(const ImuSample& sample) {
  recent_imu_.push_back(sample);
  while (sample.stamp - recent_imu_.front().stamp > kImuMemory || recent_imu_.size() > kMostClipSamples)
    recent_imu_.pop_front();
  if (clip_ && clip_->imu().size() < kMostClipSamples) clip_->add_imu(sample);
}

std::optional<Clip> ClipRecorder::add_frame(const Frame& frame, bool track_anyway) {
  const Timestamp stamp = frame.stamp + to_nanoseconds(calibration_.time_offset);
  if (!clip_ && (!std::exchange(started_, true) || turning_changes(stamp))) {
    Clip& clip = clip_.emplace();
    for (const ImuSample& sample : recent_imu_) clip.add_imu(sample);
  }
  if (!clip_ && !track_anyway) {
    tracker_.reset();
    has_last_frame_ = false;
    return std::nullopt;
  }
  const std::vector<Feature>& features = track(frame);
  if (!clip_) return std::nullopt;
  const std::vector<ClipView>& views = clip_->views();
  if (views.empty() || stamp - views.back().stamp >= kLeastViewStep) clip_->add_view(view_of(stamp, features));
  return stamp - views.front().stamp >= kClipLength ? std::exchange(clip_, std::nullopt) : std::nullopt;
}

/// Means over a few tenths of a second are free of vibration, and their difference is free of the bias.
bool ClipRecorder::turning_changes(Timestamp stamp) const {
  constexpr double kLeastChange = 0.03;
  std::array<Vector3, 2> sums = {Vector3::Zero(), Vector3::Zero()};
  std::array<double, 2> counts = {};
  for (const ImuSample& sample : recent_imu_) {
    const int side = sample.stamp > stamp ? 1 : 0;
    sums[side] += sample.angular_velocity;
    ++counts[side];
  }
  return counts[0] > 0 && counts[1] > 0 && (sums[1] / counts[1] - sums[0] / counts[0]).norm() > kLeastChange;
}

const std::vector<Feature>& ClipRecorder::track(const Frame& frame) {
  constexpr std::size_t kHandful = 10;
  const bool trackable = std::min(frame.image.width(), frame.image.height()) >= kLeastImageSide;
  if (trackable && !tracker_) tracker_.emplace(calibration_.lens, TrackingOptions{.features = kClipCorners});
  const std::vector<Feature>& features =
      trackable && tracker_ ? tracker_->track(frame.image, std::nullopt) : frame.features;

  if (std::exchange(has_last_frame_, true)) {
    const std::size_t followed = std::ranges::count_if(
        features, [&](const Feature& feature) { return std::ranges::binary_search(last_ids_, feature.id); });
    ++texture_.frames;
    texture_.bare_frames += followed < kHandful ? 1 : 0;
    texture_.corners += followed;
  }
  last_ids_.resize(features.size());
  std::ranges::transform(features, last_ids_.begin(), &Feature::id);
  std::sort(last_ids_.begin(), last_ids_.end());
  return features;
}

ClipView ClipRecorder::view_of(Timestamp stamp, const std::vector<Feature>& features) const {
  ClipView view{stamp, {}};
  for (const Feature& feature : features) {
    const std::optional<Vector3> ray = unproject(calibration_.lens, feature.pixel);
    if (ray && view.corners.size() < 2 * kClipCorners) view.corners.push_back({feature.id, *ray});
  }
  std::sort(view.corners.begin(), view.corners.end(), [](const auto& a, const auto& b) { return a.id < b.id; });
  return view;
}

}  // namespace orcvio
