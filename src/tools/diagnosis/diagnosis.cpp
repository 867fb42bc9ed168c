#include "tools/diagnosis/diagnosis.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/time.h"

namespace orcvio {

Subject subject_of(const Playback& playback) {
  const Sources& sources = playback.sources();
  return {playback.calibration(), sources.rig, sources.frames_name, sources.imu_name};
}

Diagnosis::Diagnosis(Subject subject, Effort effort)
    : subject_(std::move(subject)),
      effort_(effort),
      recorder_(subject_.calibration),
      settled_(subject_.imu_name.empty()) {}

void Diagnosis::add(const Step& step) {
  for (const ImuSample& sample : step.imu) add_imu(sample);
  frames_.add(step.frame.stamp + to_nanoseconds(subject_.calibration.time_offset));
  const bool thorough = effort_ == Effort::kThorough;
  if (settled_) {
    if (thorough) recorder_.examine(step.frame);
  } else if (std::optional<Clip> clip = recorder_.add_frame(step.frame, thorough)) {
    add_clip(std::move(*clip));
  }
}

void Diagnosis::add_imu(const ImuSample& sample) {
  constexpr double kBeyondAnyUnit = 1e5;
  const bool usable = sample.angular_velocity.norm() < kBeyondAnyUnit && sample.specific_force.norm() < kBeyondAnyUnit;
  unusable_samples_ += usable ? 0 : 1;
  if (!samples_.add(sample.stamp) || !usable) return;
  imu_check_.add(sample);
  if (!settled_) recorder_.add_imu(sample);
}

void Diagnosis::add_clip(Clip clip) {
  constexpr std::size_t kMostLightClips = 8;
  constexpr std::size_t kMostThoroughClips = 30;
  if (clip.turns().empty()) return;
  clips_.push_back(std::move(clip));
  motion_.reset();
  if (effort_ == Effort::kThorough) {
    settled_ = clips_.size() == kMostThoroughClips;
  } else if (clips_.size() >= 2) {
    settled_ = motion_.emplace(clips_, subject_.calibration).conclusive() || clips_.size() == kMostLightClips;
  }
}

MotionCheck Diagnosis::check_motion() const {
  const std::optional<Clip>& open = recorder_.open_clip();
  if (motion_ && !open) return *motion_;
  std::vector<Clip> clips = clips_;
  if (open) clips.push_back(*open);
  return {clips, subject_.calibration};
}

double Diagnosis::coverage() const {
  const double shared =
      to_seconds(std::min(frames_.last(), samples_.last()) - std::max(frames_.first(), samples_.first()));
  if (samples_.count() == 0 || shared < 0) return 0;
  return frames_.last() > frames_.first() ? shared / to_seconds(frames_.last() - frames_.first()) : 1;
}

std::optional<Finding> Diagnosis::clock_finding() const {
  constexpr double kLeastCoverage = 0.75;
  if (samples_.count() == 0 || frames_.count() == 0 || coverage() >= kLeastCoverage) return std::nullopt;
  const Setting setting = subject_.setting("time_offset", "timeshift_cam_imu");
  const double shift = subject_.calibration.time_offset + to_seconds(samples_.first() - frames_.first());
  return Finding{
      coverage() == 0 ? "the clocks do not overlap"
                      : fmt::format("the clocks overlap for only {:.0f} % of the frames", 100 * coverage()),
      fmt::format("the frames run from {:.3f} to {:.3f} s, and the IMU from {:.3f} to {:.3f} s",
                  to_seconds(frames_.first()), to_seconds(frames_.last()), to_seconds(samples_.first()),
                  to_seconds(samples_.last())),
      fmt::format("stamp both by one clock; or, if they began together, in {}, set {}: {:.3f} and check again",
                  setting.place, setting.key, shift)};
}

std::optional<Finding> Diagnosis::texture_finding() const {
  const TextureCount& texture = recorder_.texture();
  if (2 * texture.bare_frames <= texture.frames) return std::nullopt;
  return Finding{
      "the frames have no texture",
      fmt::format("hardly a corner can be followed in {} of the {} examined", texture.bare_frames, texture.frames),
      fmt::format("check the exposure, the focus and the lens cap of {}", subject_.frames_name)};
}

std::vector<Finding> Diagnosis::findings() const {
  std::vector<Finding> findings;
  for (const std::optional<Finding>& finding : {clock_finding(), texture_finding()}) {
    if (finding) findings.push_back(*finding);
  }
  for (Finding& finding : imu_findings()) findings.push_back(std::move(finding));
  return findings;
}

std::vector<Finding> Diagnosis::imu_findings() const {
  if (subject_.imu_name.empty()) return {};
  std::vector<Finding> findings = imu_check_.findings(subject_);
  for (Finding& finding : check_motion().findings(subject_)) findings.push_back(std::move(finding));
  return findings;
}

std::vector<std::pair<std::string, std::string>> Diagnosis::overview() const {
  const TextureCount& texture = recorder_.texture();
  const Lens& lens = subject_.calibration.lens;
  const std::string unusable =
      unusable_samples_ == 0 ? "" : fmt::format(", {} not finite or absurd", unusable_samples_);
  return {{"camera", frames_.overview(fmt::format("frames of {} x {}", lens.width, lens.height))},
          {"IMU", samples_.overview("samples") + unusable},
          {"coverage", fmt::format("the IMU spans {:.0f} % of the frames", 100 * coverage())},
          {"texture", fmt::format("{} corners followed in a frame on average; hardly any in {} of {} frames",
                                  texture.corners / std::max<std::size_t>(texture.frames, 1), texture.bare_frames,
                                  texture.frames)},
          {"motion", check_motion().overview()}};
}

}  // namespace orcvio
