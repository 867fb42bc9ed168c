#include "tools/report/video/annotation.h"

#include <fmt/core.h>

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "core/types.h"
#include "tools/report/palette.h"

namespace orcvio {
namespace {

constexpr int kFractionBits = 3;
constexpr double kEllipse95 = 2.4477;
constexpr Colour kSteadyCorner = {62, 230, 196};
constexpr Colour kNewCorner = {255, 200, 87};
constexpr Colour kInk = {12, 16, 22};
constexpr Colour kPaper = {240, 244, 250};

class Pen {
 public:
  explicit Pen(cv::Mat& canvas) : canvas_(canvas), width_(std::max(1, std::max(canvas.cols, canvas.rows) / 900)) {}

  void line(const Vector2& from, const Vector2& to, Colour colour, int weight = 1) {
    cv::line(canvas_, fixed(from), fixed(to), bgr(colour), weight * width_, cv::LINE_AA, kFractionBits);
  }

  void box(const Box& box, Colour colour) {
    cv::rectangle(canvas_, fixed({box.left, box.top}), fixed({box.right, box.bottom}), bgr(colour), width_, cv::LINE_AA,
                  kFractionBits);
  }

  void dot(const Vector2& centre, Colour colour) {
    cv::circle(canvas_, fixed(centre), (2 * width_) << kFractionBits, bgr(colour), cv::FILLED, cv::LINE_AA,
               kFractionBits);
  }

  /// The region that holds 95 % of a normal distribution.
  void ellipse(const Vector2& centre, const Matrix2& covariance, Colour colour) {
    const double mean = covariance.trace() / 2;
    const double half_difference = (covariance(0, 0) - covariance(1, 1)) / 2;
    const double spread = std::hypot(half_difference, covariance(0, 1));
    const Vector2 axes = kEllipse95 * Vector2(mean + spread, mean - spread).cwiseMax(0).cwiseSqrt();
    if (!covariance.allFinite() || axes.x() > canvas_.cols) return;
    const double angle = std::atan2(covariance(0, 1), half_difference) / 2 / kDegree;
    cv::ellipse(canvas_, fixed(centre), cv::Size(fixed(axes)), angle, 0, 360, bgr(colour), width_, cv::LINE_AA,
                kFractionBits);
  }

  /// Text on a patch whose bottom left corner is as near to `corner` as the image allows.
  void tag(std::string text, const Vector2& corner, Colour ink, Colour patch) {
    // The font has printable ASCII only.
    std::ranges::replace_if(
        text, [](unsigned char letter) { return letter < ' ' || letter > '~'; }, '?');
    const double scale = 0.42 * width_;
    const int margin = 3 * width_;
    const cv::Size size = cv::getTextSize(text, cv::FONT_HERSHEY_SIMPLEX, scale, width_, nullptr) +
                          cv::Size(2 * margin, 2 * margin + width_);
    const cv::Point wanted = fixed(corner) / (1 << kFractionBits);
    const cv::Point at(std::max(0, std::min(wanted.x, canvas_.cols - size.width)), std::max(0, wanted.y - size.height));
    cv::rectangle(canvas_, cv::Rect(at, size), bgr(patch), cv::FILLED);
    cv::putText(canvas_, text, at + cv::Point(margin, size.height - margin - width_), cv::FONT_HERSHEY_SIMPLEX, scale,
                bgr(ink), width_, cv::LINE_AA);
  }

 private:
  static cv::Scalar bgr(Colour colour) { return cv::Scalar(cv::Vec3d(colour.blue, colour.green, colour.red)); }

  static cv::Point fixed(const Vector2& pixel) {
    constexpr double kFar = 20'000;  // Keeps OpenCV's fixed-point numbers from overflowing; NaN goes there too.
    const auto convert = [](double value) {
      return cvRound((1 << kFractionBits) * std::fmax(-kFar, std::fmin(value, kFar)));
    };
    return {convert(pixel.x()), convert(pixel.y())};
  }

  cv::Mat& canvas_;
  int width_;
};

cv::Mat colour_canvas(const Image& image, const Lens& lens) {
  cv::Mat canvas(lens.height, lens.width, CV_8UC3, cv::Scalar(kInk.blue, kInk.green, kInk.red));
  if (image.empty()) return canvas;
  const cv::Mat pixels(image.height(), image.width(), CV_8UC(image.channels()),
                       const_cast<std::uint8_t*>(image.data()));
  const std::array<int, 6> spread_grey = {0, 0, 0, 1, 0, 2};  // Unlike cvtColor, this starts no threads.
  if (image.channels() == 1) cv::mixChannels(&pixels, 1, &canvas, 1, spread_grey.data(), 3);
  if (image.channels() == 3) pixels.copyTo(canvas);
  return canvas;
}

void draw_detection(Pen& pen, const Detection& detection, const std::optional<ObjectInView>& view) {
  const Colour colour = class_colour(view ? view->object->class_name : detection.label);
  pen.box(detection.box, view ? kPaper : colour);
  for (int corner = 0; view && corner < 8; ++corner) {
    for (const int axis : {1, 2, 4}) {
      if ((corner & axis) == 0) pen.line(view->corners[corner], view->corners[corner | axis], colour, 2);
    }
  }
  for (const Keypoint& keypoint : detection.keypoints) {
    pen.ellipse(keypoint.pixel, keypoint.covariance, kPaper);
    pen.dot(keypoint.pixel, colour);
  }
  pen.tag(view ? fmt::format("{:.24} {}", view->object->class_name, view->object->id)
               : fmt::format("{:.24} {:.0f}%", detection.label, 100 * detection.score),
          {detection.box.left, detection.box.top}, kInk, colour);
}

}  // namespace

Image annotate(const ObservedFrame& observed, const Lens& lens, const Annotation& annotation) {
  cv::Mat canvas = colour_canvas(observed.frame.image, lens);
  Pen pen(canvas);
  for (const Trail& trail : annotation.trails) {
    const Colour colour = trail.length == kTrailFrames ? kSteadyCorner : kNewCorner;
    for (int i = 1; i < trail.length; ++i) pen.line(trail.pixels[i - 1], trail.pixels[i], colour);
    pen.dot(trail.pixels[0], colour);
  }
  for (std::size_t i = 0; i < observed.detections.size(); ++i) {
    draw_detection(pen, observed.detections[i], annotation.objects[i]);
  }
  pen.tag(annotation.caption, {0, canvas.rows}, kPaper, kInk);
  return {canvas.cols, canvas.rows, 3, canvas.data};
}

}  // namespace orcvio
