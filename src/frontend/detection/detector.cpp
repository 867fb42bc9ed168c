#include "orcvio/detector.h"

#include <fmt/core.h>

#include <opencv2/imgproc.hpp>

#include "frontend/detection/dnn/fast_layers.h"
#include "frontend/detection/dnn/opencv_support.h"
#include "frontend/detection/yolox.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

constexpr float kYoloxPadding = 114;
constexpr int kProbeSide = 64;
constexpr double kSameOutput = 0.01;

}  // namespace

class Detector::Network {
 public:
  explicit Network(const std::filesystem::path& model) : model_(model) {
    const std::string bytes = read_model_file(model);
    const QuietOpenCv quiet;
    net_ = parse_network(bytes, model);
    // A small trial shows a wrong model now, not in the middle of a run.
    cv::Mat probe(kProbeSide, kProbeSide, CV_8UC3);
    cv::RNG().fill(probe, cv::RNG::UNIFORM, 0, 256);
    detect(probe);
    if (!cv::checkRange(forward()))
      throw InputError(model, "the detector's output is not finite, so its weights are damaged");
    if (const std::optional<OnnxGraph> graph = decode_onnx(bytes)) adopt_if_equal(with_fast_layers(*graph));
  }

  std::vector<Detection> detect(const cv::Mat& frame) {
    const YoloxLayout layout = yolox_layout(frame.cols, frame.rows);
    fill_input(frame, layout);
    const cv::Mat output = forward();
    if (output.dims != 3 || output.size[1] != layout.anchors() || output.size[2] != kYoloxColumns) {
      throw InputError(model_, fmt::format("not a YOLOX detector for COCO: a {} x {} image gives {} numbers; expected "
                                           "{} rows of {}",
                                           layout.input_width, layout.input_height, output.total(), layout.anchors(),
                                           kYoloxColumns));
    }
    return decode_yolox({output.ptr<float>(), output.total()}, layout);
  }

 private:
  /// Changes to another graph if it gives the same output for the last input.
  void adopt_if_equal(const OnnxGraph& graph) {
    try {
      const std::string bytes = encode_onnx(graph);
      cv::dnn::Net other = cv::dnn::readNetFromONNX(bytes.data(), bytes.size());
      other.setInput(input_);
      if (cv::norm(other.forward(), forward(), cv::NORM_INF) < kSameOutput) net_ = other;
    } catch (const cv::Exception&) {
      // The model only resembles the usual export, and runs as it is.
    }
  }

  void fill_input(const cv::Mat& frame, const YoloxLayout& layout) {
    const cv::Size size(layout.scaled_width, layout.scaled_height);
    cv::resize(frame, scaled_, size, 0, 0, frame.cols > 2 * size.width ? cv::INTER_AREA : cv::INTER_LINEAR);
    cv::split(scaled_, channels_);
    input_.create({1, 3, layout.input_height, layout.input_width}, CV_32F);
    for (int c = 0; c < 3; ++c) {
      cv::Mat plane(layout.input_height, layout.input_width, CV_32F, input_.ptr<float>(0, c));
      plane = kYoloxPadding;
      channels_[c % channels_.size()].convertTo(plane(cv::Rect({}, size)), CV_32F);
    }
  }

  cv::Mat forward() {
    try {
      net_.setInput(input_);
      return net_.forward();
    } catch (const cv::Exception& error) {
      throw InputError(model_, "not a YOLOX detector that takes an image of any size; OpenCV says: " + reason(error));
    }
  }

  std::filesystem::path model_;
  cv::dnn::Net net_;
  cv::Mat scaled_;
  std::vector<cv::Mat> channels_;
  cv::Mat input_;
};

Detector::Detector(const std::filesystem::path& model) : network_(std::make_unique<Network>(model)) {}
Detector::~Detector() = default;
Detector::Detector(Detector&&) noexcept = default;
Detector& Detector::operator=(Detector&&) noexcept = default;

std::vector<Detection> Detector::detect(const Image& image) {
  if (image.empty()) return {};
  return network_->detect(as_mat(image));
}

}  // namespace orcvio
