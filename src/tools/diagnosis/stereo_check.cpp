#include "tools/diagnosis/stereo_check.h"

#include <fmt/core.h>

#include "frontend/features/rig_tracker.h"
#include "objects/tracking/ranged_points.h"
#include "sensors/views.h"
#include "tools/diagnosis/corner_source.h"

namespace orcvio {
namespace {

constexpr std::size_t kTellingCorners = 100;
constexpr double kChanceMatches = 0.1;  // As a share of the corners.

Calibration pair_of(const RigCamera& first, const RigCamera& second) {
  Calibration pair;
  pair.set_camera(0, first);
  pair.other_cameras = {second};
  return pair;
}

/// The estimator's own matching, on one frame. Returns the first camera's number of corners too.
std::pair<std::size_t, std::vector<StereoMatch>> match_afresh(const Calibration& pair, const Frame& frame) {
  constexpr int kCorners = 80;
  RunLog unread_log;
  RigTracker tracker(pair, {.features = kCorners, .remove_fixed_patterns = false}, unread_log);
  tracker.track(frame, camera_rig(pair), {});
  const std::span<const std::vector<Feature>> features = tracker.features();
  std::vector<StereoMatch> matches;
  for (const Feature& feature : features[0]) {
    const auto other = std::ranges::find(features[1], feature.id, &Feature::id);
    if (other != features[1].end()) matches.push_back({feature.pixel, 1, other->pixel});
  }
  return {features[0].size(), std::move(matches)};
}

bool suits(const Image& image, const Lens& lens) {
  return image.empty() || (can_be_tracked(image) && image.width() == lens.width && image.height() == lens.height);
}

double percent_of(std::size_t part, std::size_t whole) {
  return 100 * static_cast<double>(part) / static_cast<double>(std::max<std::size_t>(whole, 1));
}

}  // namespace

bool cameras_overlap(const Calibration& calibration, int first, int second) {
  const CameraRig rig = camera_rig(calibration);
  return StereoPair(rig[first], rig[second]).overlaps(Vector3::UnitZ());
}

StereoCheck::StereoCheck(const Calibration& calibration, int first, int second) : first_(first), second_(second) {
  RigCamera a = calibration.camera(first);
  RigCamera b = calibration.camera(second);
  pairs_[kAsDeclared] = pair_of(a, b);
  pairs_[kFramesSwapped] = pair_of(b, a);
  std::swap(a.imu_from_camera, b.imu_from_camera);
  pairs_[kPosesSwapped] = pair_of(a, b);
}

void StereoCheck::add(const Frame& frame) {
  constexpr Timestamp kStep = 500'000'000;
  constexpr std::size_t kAmpleCorners = 10'000;
  if ((last_stamp_ && frame.stamp - *last_stamp_ < kStep) || counts_[kAsDeclared].corners > kAmpleCorners) return;
  const CameraView a = view_of(frame, first_);
  const CameraView b = view_of(frame, second_);
  if (is_missing(a) || is_missing(b)) return;
  last_stamp_ = frame.stamp;
  for (std::size_t way = 0; way < kWays; ++way) {
    const Calibration& pair = pairs_[way];
    if (!suits(a.image, pair.lens) || !suits(b.image, pair.other_cameras[0].lens)) continue;
    const auto [corners, matches] = match_afresh(pair, {frame.stamp, a.image, a.features, {b}});
    counts_[way].corners += corners;
    counts_[way].matches += matches.size();
    counts_[way].in_front += triangulate_matches(camera_rig(pair), {}, matches).size();
  }
}

std::string StereoCheck::names() const { return fmt::format("cameras {} and {}", first_, second_); }

std::optional<Finding> StereoCheck::swap_finding(const Subject& subject) const {
  constexpr double kClearlyMore = 3;
  constexpr double kSomewhatMore = 1.2;
  const auto share = [&](Way way) { return percent_of(counts_[way].in_front, counts_[way].corners); };
  // With equal lenses the two mix-ups are alike, and swapped frames are the commoner.
  const Way best = share(kPosesSwapped) > kSomewhatMore * share(kFramesSwapped) ? kPosesSwapped : kFramesSwapped;
  const double needed = std::max(kClearlyMore * share(kAsDeclared), 100 * kChanceMatches);
  if (counts_[best].corners < kTellingCorners || share(best) < needed) return std::nullopt;
  const std::string place = subject.setting("extrinsics", "T_cam_imu").place;
  return Finding{
      names() + " are swapped",
      fmt::format("{:.0f} % of the corners match at a positive depth, and {:.0f} % once the cameras' {} are exchanged",
                  share(kAsDeclared), share(best), best == kPosesSwapped ? "poses" : "frames"),
      best == kPosesSwapped
          ? fmt::format("exchange their extrinsics, or invert the transform between them; the first camera's are in {}",
                        place)
          : "exchange their folders or topics; if those are right, check the baseline's sign in the calibration",
      true};
}

std::optional<Finding> StereoCheck::mismatch_finding() const {
  const auto by_chance = [](const Count& count) {
    return percent_of(count.matches, count.corners) < 100 * kChanceMatches;
  };
  const Count& declared = counts_[kAsDeclared];
  if (declared.corners < kTellingCorners || !std::ranges::all_of(counts_, by_chance)) return std::nullopt;
  return Finding{names() + " do not match",
                 fmt::format("by the calibration they overlap, but only {:.0f} % of the corners are found in both",
                             percent_of(declared.matches, declared.corners)),
                 "check their lenses and extrinsics, and that they are triggered together"};
}

std::string StereoCheck::overview() const {
  const Count& declared = counts_[kAsDeclared];
  return fmt::format("{} share {:.0f} % of the corners", names(), percent_of(declared.matches, declared.corners));
}

std::optional<Finding> baseline_finding(const BaselineFit& fit, int partner, const Subject& subject) {
  constexpr double kTolerableError = 0.03;
  if (std::abs(fit.log_factor) < kTolerableError + 3 * fit.sigma) return std::nullopt;
  const double declared = camera_rig(subject.calibration)[partner].rig_from_camera.translation().norm();
  const double factor = std::exp(fit.log_factor);
  return Finding{
      "the baseline is wrong",
      fmt::format("the accelerometer's path is {:.3g} times as large as the one that cameras 0 and {} give", factor,
                  partner),
      fmt::format("multiply the translation between them by that factor, from {:.4g} m to about {:.3g} m; check "
                  "its units, and the size of the calibration target",
                  declared, factor * declared),
      std::abs(fit.log_factor) > kRefinableError};
}

std::string baseline_overview(const std::optional<BaselineFit>& fit) {
  if (!fit) return "baseline not verified";
  return fmt::format("baseline {:+.1f} % (+-{:.1f}) from the calibration's", 100 * std::expm1(fit->log_factor),
                     300 * fit->sigma);
}

}  // namespace orcvio
