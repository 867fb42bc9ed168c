#include "mapping/adjustment/sightings.h"

#include <algorithm>
#include <cmath>

#include "core/statistics.h"
#include "sensors/lens.h"

namespace orcvio::mapping {
namespace {

PixelInKeyframe pixel_in(const TrackView& view) {
  return {view.keyframe, view.observation->camera, &view.observation->pixel};
}

/// The filter takes some seconds to learn it after each start, so the run's median serves for all.
TrackNoise usual_track_noise(std::span<const Passage> passages) {
  std::vector<double> whites;
  std::vector<double> drifts;
  for (const Passage& passage : passages) {
    whites.push_back(passage.track_noise.white);
    drifts.push_back(passage.track_noise.drift);
  }
  return {median(std::move(whites)), median(std::move(drifts))};
}

class SightingWeigher {
 public:
  SightingWeigher(const RecordedRun& run, const RunSolution& solution)
      : run_(run),
        states_(solution.keyframes),
        rig_(camera_rig(solution.calibration)),
        noise_(usual_track_noise(run.passages)) {}

  void add_track(int point, std::span<const TrackView> views, std::vector<PointSighting>& sightings) const {
    const double white = square(noise_.white);
    PixelInKeyframe parent;
    double drift = 0;
    for (const TrackView& next : views) {
      const PixelInKeyframe view = pixel_in(next);
      const bool stereo = parent.pixel != nullptr && parent.keyframe == view.keyframe;
      const double step = parent.pixel == nullptr || stereo ? 0 : drift_between(parent, view);
      const double kept = drift / (white + drift);
      sightings.push_back({point, stereo ? PointSighting::kStereo : PointSighting::kTracked, view,
                           kept > 0 ? parent : PixelInKeyframe(), kept, std::sqrt(white + step + (1 - kept) * drift)});
      drift += step;
      if (!stereo) parent = view;
    }
  }

  /// The patch was cut at the source's pixel, so that pixel's whole error is in it.
  [[nodiscard]] PointSighting found_again(const Revisit& revisit, const FoundAgain& found) const {
    const Observation& observation = run_.map.keyframes[revisit.source].observations[found.observation];
    const PixelInKeyframe parent = pixel_in({revisit.source, &observation});
    const PixelInKeyframe view{revisit.keyframe, revisit.camera, &found.pixel};
    const double variance = 2 * square(noise_.white) + drift_between(parent, view);
    return {observation.point, PointSighting::kFoundAgain, view, parent, 1, std::sqrt(variance)};
  }

 private:
  [[nodiscard]] Bearing bearing_of(const PixelInKeyframe& view) const {
    const MountedCamera& camera = rig_[view.camera];
    const Vector3 ray = unproject(camera.lens, *view.pixel).value_or(Vector3::UnitZ());
    return {*view.pixel, states_[view.keyframe].world_from_rig.linear() * (camera.rig_from_camera.linear() * ray)};
  }

  [[nodiscard]] double drift_between(const PixelInKeyframe& from, const PixelInKeyframe& to) const {
    return noise_.drift * drift_variance(rig_[to.camera].lens, bearing_of(from), bearing_of(to));
  }

  const RecordedRun& run_;
  std::span<const KeyframeState> states_;
  CameraRig rig_;
  TrackNoise noise_;
};

/// A fitted point takes up three of its rows' errors, which is much of a short track's. Unless that is allowed for, the
/// pixels are trusted too far, and their noise shrinks the scale as a regression's slope is diluted.
void standardise(std::span<const PointSighting> sightings, std::span<double> errors) {
  constexpr double kMedianOfTwoAxes = 1.177;
  for (std::size_t first = 0, end = 0; first < errors.size(); first = end) {
    while (end < errors.size() && sightings[end].point == sightings[first].point) ++end;
    const double rows = 2.0 * static_cast<double>(std::max<std::size_t>(2, end - first));
    for (double& error : errors.subspan(first, end - first)) error /= kMedianOfTwoAxes * std::sqrt(1 - 3 / rows);
  }
}

}  // namespace

PointTerms point_terms(const RecordedRun& run, const RunSolution& solution) {
  // Eliminating a point ties all its keyframes to each other. An hour in one room would make that one dense matrix, so
  // each stretch of this many keyframes that finds a point again, but the first, gets its own copy of the track.
  constexpr int kStretch = 300;
  const SightingWeigher weigher(run, solution);
  const CameraRig rig = camera_rig(solution.calibration);
  const auto state_of = [&](int keyframe) -> const KeyframeState& { return solution.keyframes[keyframe]; };
  const std::vector<std::vector<TrackView>> tracks = tracks_of(run.map);
  PointTerms terms;
  const auto add_point = [&](std::span<const TrackView> track) {
    const int point = static_cast<int>(terms.points.size());
    terms.points.push_back(triangulate_track(rig, track, state_of));
    if (track.size() >= 2) weigher.add_track(point, track, terms.sightings);
    return point;
  };
  struct Copy {
    int point;
    int stretch = -1;
  };
  std::vector<Copy> newest;
  newest.reserve(tracks.size());
  for (const std::vector<TrackView>& track : tracks) newest.push_back({add_point(track)});
  for (const Revisit* revisit : solution.revisits) {
    for (const FoundAgain& found : revisit->found) {
      PointSighting sighting = weigher.found_again(*revisit, found);
      Copy& copy = newest[sighting.point];
      const int stretch = revisit->keyframe / kStretch;
      if (copy.stretch >= 0 && copy.stretch != stretch) copy.point = add_point(tracks[sighting.point]);
      copy.stretch = stretch;
      sighting.point = copy.point;
      terms.sightings.push_back(sighting);
    }
  }
  std::ranges::stable_sort(terms.sightings, {}, &PointSighting::point);
  return terms;
}

double fit_noise_to_residuals(std::vector<double> errors, std::vector<PointSighting>& sightings) {
  constexpr double kGross = 10;
  constexpr double kMostChange = 4;
  standardise(sightings, errors);
  std::array<std::vector<double>, PointSighting::kKinds> by_kind;
  for (std::size_t i = 0; i < errors.size(); ++i) by_kind[sightings[i].kind].push_back(errors[i]);
  std::array<double, PointSighting::kKinds> factors{};
  for (int kind = 0; kind < PointSighting::kKinds; ++kind)
    factors[kind] = std::clamp(median(std::move(by_kind[kind])), 1 / kMostChange, kMostChange);
  std::vector<PointSighting> kept;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const double factor = factors[sightings[i].kind];
    if (errors[i] < kGross * factor) kept.emplace_back(sightings[i]).sigma *= factor;
  }
  sightings = std::move(kept);
  return median(std::move(errors));
}

}  // namespace orcvio::mapping
