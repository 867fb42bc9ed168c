#include "frontend/detection/detector_input.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

namespace orcvio {
namespace {

constexpr double kYoloxInputArea = 1056 * 320;
constexpr double kLetterboxGrey = 114;

cv::Size scaled_size(cv::Size frame, double scale) {
  const auto side = [&](int length) { return std::max(1, static_cast<int>(std::lround(length * scale))); };
  return {side(frame.width), side(frame.height)};
}

cv::Size free_input_size(const DetectorFormat& format, cv::Size frame) {
  const int step = format.strides.back();
  if (format.is_yolox()) {
    const cv::Size cells = scaled_size(frame, std::min(1.0, std::sqrt(kYoloxInputArea / frame.area())) / step);
    return {step * std::max(2, cells.width), step * std::max(2, cells.height)};
  }
  const cv::Size size = scaled_size(frame, 1.0 * format.trained_side / std::max(frame.width, frame.height));
  return {(size.width + step - 1) / step * step, (size.height + step - 1) / step * step};
}

}  // namespace

Letterbox letterbox(const DetectorFormat& format, cv::Size frame) {
  const cv::Size input = format.fixed_size.empty() ? free_input_size(format, frame) : format.fixed_size;
  if (format.form == OutputForm::kQueries) return {frame, input, {{}, input}};
  const cv::Size size =
      scaled_size(frame, std::min(1.0 * input.width / frame.width, 1.0 * input.height / frame.height));
  const cv::Point centred((input.width - size.width) / 2, (input.height - size.height) / 2);
  return {frame, input, {format.is_yolox() ? cv::Point() : centred, size}};
}

const dnn::Tensor& DetectorInput::fill(const cv::Mat& frame, const Letterbox& place, InputLevels levels) {
  const cv::Size size = place.scaled.size();
  cv::resize(frame, scaled_, size, 0, 0, frame.cols > 2 * size.width ? cv::INTER_AREA : cv::INTER_LINEAR);
  padded_.create(place.input, CV_8UC3);
  padded_.reshape(1) = kLetterboxGrey;
  const cv::Mat inner = padded_(place.scaled);
  if (frame.channels() == 1) {
    cv::cvtColor(scaled_, inner, cv::COLOR_GRAY2BGR);
  } else if (levels == InputLevels::kBgrBytes) {
    scaled_.copyTo(inner);
  } else {
    cv::cvtColor(scaled_, inner, cv::COLOR_BGR2RGB);
  }
  const dnn::Shape shape = {1, 3, place.input.height, place.input.width};
  if (tensor_.shape != shape) tensor_ = dnn::Tensor::allocate(shape, {0, 2, 3, 1});
  cv::Mat pixels(place.input, CV_32FC3, tensor_.data.get());
  padded_.convertTo(pixels, CV_32F, levels == InputLevels::kBgrBytes ? 1 : 1.0 / 255);
  if (levels == InputLevels::kRgbImageNet) {
    cv::subtract(pixels, cv::Scalar(0.485, 0.456, 0.406), pixels);
    cv::divide(pixels, cv::Scalar(0.229, 0.224, 0.225), pixels);
  }
  return tensor_;
}

}  // namespace orcvio
