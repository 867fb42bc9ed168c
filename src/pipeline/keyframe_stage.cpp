#include "pipeline/keyframe_stage.h"

#include "core/time.h"
#include "mapping/keyframes/culling.h"
#include "pipeline/silence.h"
#include "sensors/views.h"

namespace orcvio {
namespace {

// In seconds. The first keyframes wait longer, as that is when a wrong time offset or lens is found.
constexpr double kKeyframeLag = 1;
constexpr double kFirstKeyframeLag = 5;
/// Frames get a pose up to this long before a start.
constexpr double kReachBeforeStart = 4;

}  // namespace

void KeyframeStage::follow_filter(Timestamp now) {
  // A filter that runs away after a silence is lost within this many seconds.
  constexpr double kLongestProbation = 3;
  if (const Msckf* filter = odometry_.filter()) {
    belief_ = {odometry_.refined_calibration(), filter->state().imu, filter->imu_noise(), filter->track_noise()};
    const bool tracking = odometry_.estimate().status == Status::kTracking;
    if (!silence_end_ || (!tracking && to_seconds(now - *silence_end_) < kLongestProbation)) return;
  } else if (!belief_ && !silence_end_) {
    return;
  } else if (recorder_.begun() || run().passages.empty()) {
    return close();
  } else {
    belief_.reset();
  }
  // Its poses so far were guesses, so their frames count as before the start that follows.
  recorder_.note_break();
  silence_end_.reset();
}

bool KeyframeStage::add_frame(const Frame& frame, Timestamp given_stamp, const FeatureFrame& features) {
  follow_filter(frame.stamp);
  const bool silence = belief_ && last_offered_ && silent_between(odometry_, *last_offered_, frame.stamp);
  if (silence) {
    close();
    silence_end_ = frame.stamp;
  }
  while (!silence_end_ && can_add_oldest()) {
    const double waited = to_seconds(trajectory_.poses().back().stamp - selector_.chosen.front().features.stamp);
    if (waited < (run().passages.empty() ? kFirstKeyframeLag : kKeyframeLag)) break;
    add_oldest();
  }
  recorder_.note_frame(frame.stamp);
  if (features.repeated) return silence;

  std::vector<Image> images(odometry_.calibration().camera_count());
  for (int camera = 0; camera < std::ssize(images); ++camera) images[camera] = view_of(frame, camera).image;
  const auto turn = last_offered_ ? odometry_.camera_turn(*last_offered_, frame.stamp) : std::nullopt;
  selector_.offer({features, given_stamp, std::move(images)}, turn.value_or(Matrix3::Identity()),
                  odometry_.calibration().lens.focal_length.x());
  last_offered_ = frame.stamp;
  if (odometry_.filter() == nullptr) drop_unreachable(frame.stamp);
  return silence;
}

bool KeyframeStage::can_add_oldest() const {
  return belief_ && !selector_.chosen.empty() && !recorder_.poses_from(selector_.chosen.front().features.stamp).empty();
}

void KeyframeStage::add_oldest() {
  if (!belief_) return;
  recorder_.add(selector_.chosen.front(), *belief_);
  finder_.add(recorder_.run(), selector_.chosen.front().images, closer_);
  cull_keyframe(recorder_.run());
  selector_.chosen.pop_front();
}

/// Before a start, a frame can get a pose only if tracks lead from it to that start.
void KeyframeStage::drop_unreachable(Timestamp now) {
  constexpr int kLeastShared = 10;
  std::deque<mapping::ChosenFrame>& chosen = selector_.chosen;
  const Timestamp oldest = now - to_nanoseconds(kReachBeforeStart);
  if (chosen.size() >= 2 &&
      measure_parallax(chosen.end()[-2].features, chosen.back().features, Matrix3::Identity()).shared < kLeastShared) {
    chosen.erase(chosen.begin(), chosen.end() - 1);
  }
  while (!chosen.empty() && chosen.front().features.stamp < oldest) chosen.pop_front();
  recorder_.forget_before(oldest);
}

void KeyframeStage::close() {
  selector_.close();
  while (can_add_oldest()) add_oldest();
  recorder_.note_break();
  belief_.reset();
}

}  // namespace orcvio
