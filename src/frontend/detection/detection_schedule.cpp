#include <fmt/core.h>

#include <cmath>
#include <opencv2/imgproc.hpp>

#include "core/time.h"
#include "frontend/detection/as_mat.h"
#include "orcvio/detector.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

/// A frame this much early still counts as on time, so that jitter does not cost a whole frame's wait.
constexpr double kEarlyShare = 0.1;
/// A hurry shortens the interval by at most this factor.
constexpr double kGreatestHurry = 3;
/// At the start, objects may be all that gives the scale, and each needs a few boxes first.
constexpr double kStartingSeconds = 1;
/// As a share of the view. An object that sweeps through it then still gets enough boxes to be mapped.
constexpr double kSweepingShift = 0.06;
constexpr int kThumbnailSide = 48;

Image thumbnail(const Image& image) {
  constexpr int kSamples = 4;  // A side, for each pixel: enough against aliasing, at a cost that no frame size changes.
  cv::Mat sampled;
  cv::Mat small;
  cv::resize(as_mat(image), sampled, cv::Size(kThumbnailSide, kThumbnailSide) * kSamples, 0, 0, cv::INTER_NEAREST);
  cv::resize(sampled, small, {kThumbnailSide, kThumbnailSide}, 0, 0, cv::INTER_AREA);
  return Image(small.cols, small.rows, small.channels(), small.data).grey();
}

/// How far the whole view has moved, as a share of its width and height, by phase correlation.
double view_shift(const Image& before, const Image& after) {
  cv::Mat window;
  cv::createHanningWindow(window, {kThumbnailSide, kThumbnailSide}, CV_32F);
  const auto centred = [](const Image& image) {
    cv::Mat levels;
    as_mat(image).convertTo(levels, CV_32F, 1, -cv::mean(as_mat(image))[0]);
    return levels;
  };
  double response = 0;
  const cv::Point2d shift = cv::phaseCorrelate(centred(before), centred(after), window, &response);
  return response > 0 ? cv::norm(shift) / kThumbnailSide : 0;  // A blank view has no peak.
}

}  // namespace

DetectionSchedule::DetectionSchedule(double interval) : interval_(interval) {
  if (!(interval >= 0 && interval <= 1))
    throw InputError(fmt::format("the interval between detections is {}; expected 0 to 1 seconds", interval));
}

bool DetectionSchedule::is_due(const Frame& frame) {
  if (frame.image.empty()) return false;
  const bool first = last_view_.empty();
  if (first) first_stamp_ = frame.stamp;
  const double waited = std::abs(to_seconds(frame.stamp - last_stamp_)) / (1 - kEarlyShare);
  if (!first && waited < interval_ / kGreatestHurry) return false;
  const Image view = thumbnail(frame.image);
  const bool starting = std::abs(to_seconds(frame.stamp - first_stamp_)) < kStartingSeconds;
  if (!starting && waited < interval_ && view_shift(last_view_, view) < kSweepingShift) return false;
  last_stamp_ = frame.stamp;
  last_view_ = view;
  return true;
}

}  // namespace orcvio
