#include "frontend/detection/keypoint_track.h"

#include <Eigen/LU>
#include <algorithm>
#include <limits>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

namespace orcvio {
namespace {

// Lengths here are places: shares of half a crop's side.
constexpr double kFlowSigma = 0.03;  // A hidden keypoint does not move with the surface in front of it.
constexpr double kBoxSigma = 0.1;    // Where the flow fails and a keypoint moves with the box.
constexpr double kLargestFlow = 0.4;
constexpr double kNovelDeformation = 0.06;

constexpr double kNovelShift = 0.04;  // Of the frame's longer side.
constexpr int kFlowWindow = 13;
constexpr double kKeypointGate = 13.8;  // 99.9 % of chi-square with two degrees of freedom.
constexpr double kDecidedLogOdds = 2;   // training/validate.py has the same.
constexpr double kLargestLogOdds = 12;  // Sightings are not independent, so a track stays open to correction.

double innovation_chi_square(const Keypoint& filter, const Keypoint& measured) {
  const Vector2 innovation = measured.pixel - filter.pixel;
  return innovation.dot((filter.covariance + measured.covariance).inverse() * innovation);
}

void fuse_keypoint(Keypoint& filter, const Keypoint& measured) {
  const Matrix2 gain = filter.covariance * (filter.covariance + measured.covariance).inverse();
  filter.pixel += gain * (measured.pixel - filter.pixel);
  filter.covariance = gain * measured.covariance;
}

double total_distance(const std::vector<Keypoint>& a, const std::vector<Keypoint>& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i].pixel - b[i].pixel).norm();
  return sum;
}

void follow_keypoints(const Crop& from, const Crop& to, int frames, std::vector<Keypoint>& filters) {
  std::vector<cv::Point2f> before;
  for (const Keypoint& filter : filters) {
    const Vector2 pixel = crop_pixel(from.window.place(filter.pixel));
    before.emplace_back(pixel.x(), pixel.y());
  }
  std::vector<cv::Point2f> after;
  std::vector<std::uint8_t> found;
  cv::calcOpticalFlowPyrLK(from.pixels, to.pixels, before, after, found, cv::noArray(), {kFlowWindow, kFlowWindow}, 1);
  const double zoom = to.window.half_side / from.window.half_side;
  for (std::size_t i = 0; i < filters.size(); ++i) {
    const Vector2 start = from.window.place(filters[i].pixel);
    const Vector2 end = crop_place(Vector2(after[i].x, after[i].y));
    const bool followed = found[i] != 0 && (end - start).norm() < kLargestFlow;
    const double variance =
        followed ? frames * square(kFlowSigma) + (end - start).squaredNorm() / 4 : square(kBoxSigma);
    filters[i].pixel = to.window.pixel(followed ? end : start);
    filters[i].covariance *= square(zoom);
    filters[i].covariance.diagonal().array() += variance * square(to.window.half_side);
  }
}

}  // namespace

void KeypointTrack::predict(const Crop& crop, int frames) {
  Crop grey{crop.window, {}};
  if (crop.pixels.channels() == 3) {
    cv::cvtColor(crop.pixels, grey.pixels, cv::COLOR_BGR2GRAY);
  } else {
    grey.pixels = crop.pixels;
  }
  if (!filters_.empty()) follow_keypoints(last_, grey, frames, filters_);
  last_ = grey;
}

double KeypointTrack::novelty(double frame_side) const {
  if (filters_.empty()) return std::numeric_limits<double>::infinity();
  const auto count = static_cast<double>(filters_.size());
  Vector2 shift = Vector2::Zero();
  double squares = 0;
  for (std::size_t i = 0; i < filters_.size(); ++i) {
    const Vector2 motion = filters_[i].pixel - at_update_[i].pixel;
    shift += motion / count;
    squares += motion.squaredNorm() / count;
  }
  // A shift gives parallax; a deformation means that the object has turned or come nearer.
  const double deformation = std::sqrt(std::max(0.0, squares - shift.squaredNorm())) / last_.window.half_side;
  const double change = shift.norm() / frame_side / kNovelShift + deformation / kNovelDeformation;
  return log_odds_ < kDecidedLogOdds ? 2 * change : change;
}

std::vector<Keypoint> KeypointTrack::update(const KeypointSighting& sighting, bool symmetric) {
  std::vector<Keypoint> accepted;
  if (symmetric) log_odds_ = kLargestLogOdds;
  if (symmetric || agree_on_heading(sighting)) accepted = gate_and_fuse(sighting.likely);
  at_update_ = filters_;
  if (log_odds_ < kDecidedLogOdds) accepted.clear();
  return accepted;
}

bool KeypointTrack::agree_on_heading(const KeypointSighting& sighting) {
  if (filters_.empty() || total_distance(filters_, sighting.likely) <= total_distance(filters_, sighting.turned)) {
    log_odds_ = std::min(log_odds_ + sighting.log_odds, kLargestLogOdds);
    return true;
  }
  log_odds_ -= sighting.log_odds;
  if (log_odds_ >= 0) return false;
  log_odds_ = -log_odds_;
  filters_.clear();
  return true;
}

std::vector<Keypoint> KeypointTrack::gate_and_fuse(const std::vector<Keypoint>& measured) {
  if (filters_.empty()) {
    filters_ = measured;
    refused_.assign(measured.size(), false);
    return measured;
  }
  std::vector<Keypoint> accepted;
  for (std::size_t i = 0; i < measured.size(); ++i) {
    const bool fits = innovation_chi_square(filters_[i], measured[i]) < kKeypointGate;
    if (fits) {
      fuse_keypoint(filters_[i], measured[i]);
      accepted.push_back(measured[i]);
    } else if (refused_[i]) {
      filters_[i] = measured[i];  // Twice in a row, it is the filter that has strayed.
    }
    refused_[i] = !fits;
  }
  if (2 * accepted.size() <= measured.size()) accepted.clear();  // The rest fit by chance.
  return accepted;
}

}  // namespace orcvio
