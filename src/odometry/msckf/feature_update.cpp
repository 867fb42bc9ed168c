#include "odometry/msckf/feature_update.h"

#include <Eigen/Cholesky>

#include "core/statistics.h"
#include "odometry/msckf/slam_features.h"

namespace orcvio {
namespace {

constexpr std::size_t kSlamFeatureViews = 4;

/// Whether a point is clearly nearer than infinity.
bool shows_depth(double inverse_depth, double variance) { return inverse_depth > 3 * std::sqrt(variance); }

}  // namespace

/// Each camera's view passes the gate by itself, as a wrong stereo match says nothing against the feature.
FeatureUpdate::Verdict FeatureUpdate::observe(const FilterState& state, const CameraSet& rig,
                                              const SlamFeature& feature, std::span<const FeatureObservation> views,
                                              SparseRows& rows) {
  static const double limit = chi_square_quantile(2, kNormal99);
  Verdict verdict = Verdict::kUnseen;
  for (const FeatureObservation& observation : views) {
    const int first_row = rows.size();
    if (!append_observation(state, rig, feature, observation, rows)) continue;
    // The state's uncertainty can only lower the statistic, so most observations pass without it.
    const double unaided = square(rows.residual(first_row)) + square(rows.residual(first_row + 1));
    if (unaided < limit || gate_.chi_square(state, rows, first_row) < limit) {
      verdict = Verdict::kAccepted;
    } else {
      rows.truncate(first_row);
      if (verdict == Verdict::kUnseen) verdict = Verdict::kRejected;
    }
  }
  return verdict;
}

void FeatureUpdate::observe_slam_features(FilterState& state, const FeatureFrame& frame, bool keyframe,
                                          SparseRows& rows, GateReport& report) {
  constexpr int kMostMisses = 2;
  const CameraSet rig = state.camera_set(keyframes_, noise().white);
  for (int place = static_cast<int>(state.slam_features.size()) - 1; place >= 0; --place) {
    SlamFeature& slam_feature = state.slam_features[place];
    const std::span<const FeatureObservation> views = frame.views_of(slam_feature.id);
    const Verdict verdict = observe(state, rig, slam_feature, keyframe || views.empty() ? views : views.first(1), rows);
    if (verdict == Verdict::kUnseen) {
      state.remove_slam_feature(place);
      continue;
    }
    if (verdict == Verdict::kAccepted) {
      ++report.accepted;
      const int depth_at = slam_feature.index + 2;
      if (shows_depth(slam_feature.point.inverse_depth(), state.covariance(depth_at, depth_at))) ++report.with_depth;
      slam_feature.misses = 0;
      continue;
    }
    ++report.rejected;
    if (++slam_feature.misses < kMostMisses) continue;
    report.outliers.push_back(slam_feature.id);
    state.remove_slam_feature(place);
  }
}

void FeatureUpdate::record(const FilterState& state, const FeatureFrame& frame) {
  for (const FeatureObservation& feature : frame.features) {
    if (std::ranges::find(state.slam_features, feature.id, &SlamFeature::id) != state.slam_features.end()) continue;
    Track& track = tracks_[feature.id];
    track.reserve(options_.window + 1);
    track.push_back({frame.stamp, feature});
  }
}

void FeatureUpdate::marginalise_tracks(FilterState& state, SparseRows& rows, GateReport& report) {
  const CameraSet rig = state.camera_set(keyframes_, noise().white);
  const bool window_full = std::ssize(state.clones) > options_.window;
  system_.reset(rig);

  // Ids rise with time, so the features that have lasted longest get the free slots.
  for (auto next = tracks_.begin(); next != tracks_.end();) {
    const auto entry = next++;
    auto& [id, track] = *entry;
    const bool in_view = !track.empty() && track.back().stamp == state.clones.back().stamp;
    const bool due = !in_view || (window_full && track.front().stamp == state.clones.front().stamp);
    const bool candidate = in_view && track.size() >= kSlamFeatureViews && state.slam_feature_slots.available();
    if (!due && !candidate) continue;

    const bool spans_keyframes = !track.empty() && track.front().stamp != track.back().stamp;
    const bool fitted = spans_keyframes && fit_track(state, rig, track);
    const bool promoted = candidate && fitted && depth_is_well_known();
    if (!due && !promoted) continue;
    if (fitted) noise_estimator_.vote(fit_);
    if (fitted && passes_chi_square_test(state, rig)) {
      system_.add(rig, fit_);
      if (promoted) promote(state, rig, id);
      ++report.accepted;
      if (shows_depth(fit_.point.inverse_depth(), fit_.covariance(2, 2))) ++report.with_depth;
    } else if (spans_keyframes) {
      if (in_view) report.outliers.push_back(id);
      ++report.rejected;
    }
    track.clear();
    if (!in_view) tracks_.erase(entry);
  }
  append_information(state, rows);
  if (options_.adapt_noise) noise_estimator_.count_votes();
}

void FeatureUpdate::adopt_tracks(FilterState& state) {
  const CameraSet rig = state.camera_set(keyframes_, noise().white);
  for (const auto& [id, track] : tracks_) {
    if (!state.slam_feature_slots.available()) break;
    if (track.size() < kSlamFeatureViews || track.back().stamp != state.clones.back().stamp) continue;
    if (fit_track(state, rig, track) && depth_is_well_known() &&
        fit_.cost < chi_square_quantile(fit_.degrees_of_freedom(), kNormal99)) {
      promote(state, rig, id);
    }
  }
  tracks_.clear();
}

void FeatureUpdate::promote(FilterState& state, const CameraSet& rig, std::int64_t id) {
  const PointView& last = *std::ranges::find(views_, fit_.anchor(), &PointView::keyframe);
  add_slam_feature(state, id, rig, fit_, {last.pixel, rig.world_from_rig(last.keyframe).linear() * last.ray});
}

bool FeatureUpdate::fit_track(const FilterState& state, const CameraSet& rig, const Track& track) {
  views_.clear();
  for (const auto& [stamp, seen] : track)
    views_.push_back({state.find_clone(stamp), seen.pixel, seen.ray, seen.camera});
  accumulate_drift(rig, noise().drift, views_);
  // Without parallax a feature still shows the turn, and that the camera stayed put, if it is about as far as the rest.
  // With parallax it gets no prior: thousands of those would add up to a false sense of scale.
  const double wanted = 1 / square(typical_inverse_depth_);
  const DepthPrior prior{typical_inverse_depth_, std::max(0.0, wanted - depth_information(rig, views_))};
  if (!triangulate(rig, views_, prior, fit_)) return false;

  const double inverse_depth = fit_.point.inverse_depth();
  const double sigma = std::sqrt(fit_.covariance(2, 2));
  if (inverse_depth > 5 * sigma) typical_inverse_depth_ *= inverse_depth > typical_inverse_depth_ ? 1.01 : 0.99;
  return inverse_depth > -3 * sigma - 0.1 * typical_inverse_depth_;
}

bool FeatureUpdate::passes_chi_square_test(const FilterState& state, const CameraSet& rig) {
  constexpr double kFree = 1e6;  // A prior this wide on the point equals the null-space projection.
  const double limit = chi_square_quantile(fit_.degrees_of_freedom(), kNormal99);
  if (fit_.cost < limit) return true;

  const Matrix3 root = fit_.covariance.llt().matrixL();
  Eigen::MatrixXd by_point(2 * fit_.rows.size(), 3);
  gate_rows_.clear();
  for (const Triangulation::Row& row : fit_.rows) {
    by_point.middleRows<2>(gate_rows_.size()) = row.by_point * root;
    const CameraJacobian by_calibration = calibration_rows(rig, row);
    for (int i = 0; i < 2; ++i) {
      gate_rows_.begin(row.residual[i]);
      gate_rows_.add(state.clones[row.view.keyframe].index, row.by_camera.row(i));
      gate_rows_.add(rig.layout.begin(row.view.camera), by_calibration.row(i));
    }
  }
  Eigen::MatrixXd more_noise = kFree * by_point.lazyProduct(by_point.transpose());
  for (int j = 0; j < more_noise.cols(); ++j) {
    for (int i = j; i < more_noise.rows(); i += 2) more_noise(i, j) += fit_.rows[i / 2].drift;
  }
  return gate_.chi_square(state, gate_rows_, 0, more_noise) < limit;
}

bool FeatureUpdate::depth_is_well_known() const {
  constexpr double kDepthShare = 0.1;
  const double scale = std::max(fit_.point.inverse_depth(), 0.3 * typical_inverse_depth_);
  return fit_.covariance(2, 2) < square(kDepthShare * scale);
}

void FeatureUpdate::append_information(const FilterState& state, SparseRows& rows) {
  if (system_.empty()) return;
  system_.finish();
  system_.compress();
  const auto factor = system_.factor();
  const int last = static_cast<int>(state.clones.size()) - 1;
  for (int i = 0; i < system_.size(); ++i) {
    if (factor(i, i) == 0 || i / 6 == last) continue;
    rows.begin(system_.residual(i));
    // The last camera's part is what makes the row blind to a common twist. The factor has it only up to rounding.
    Vector6 by_last = Vector6::Zero();
    for (int camera = i / 6; camera < last; ++camera) {
      const int skipped = std::max(0, i - 6 * camera);
      const auto values = factor.col(i).segment(6 * camera + skipped, 6 - skipped);
      rows.add(state.clones[camera].index + skipped, values);
      by_last.tail(6 - skipped) -= values;
    }
    rows.add(state.clones[last].index, by_last);
    const int first_of_rig = std::max(i, 6 * last + 6);
    rows.add(state.layout.begin() + first_of_rig - 6 * last - 6,
             factor.col(i).segment(first_of_rig, system_.size() - first_of_rig));
  }
}

}  // namespace orcvio
