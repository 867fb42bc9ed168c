#include "orcvio/detector.h"

#include <fmt/core.h>

#include "frontend/detection/as_mat.h"
#include "frontend/detection/detector_output.h"
#include "io/text/fields.h"
#include "orcvio/error.h"

namespace orcvio {

class Detector::Network {
 public:
  Network(const std::filesystem::path& model, const std::vector<std::string>& labels) : model_(model) {
    const std::string bytes = dnn::read_model_file(model);
    const dnn::OnnxGraph graph = dnn::parse_model(bytes, model);
    try {
      // A trial shows a wrong model now, not in the middle of a run.
      network_ = dnn::open_network(bytes, graph, true,
                                   [&](dnn::Network& network) { format_ = recognise_detector(graph, network); });
    } catch (const dnn::NetworkError& error) {
      throw InputError(model, fmt::format("cannot run it as a detector: {}; {}", error.what(), kSupportedDetectors));
    }
    input_name_ = graph.inputs[0].name;
    output_name_ = graph.outputs[0];
    if (!labels.empty() && labels.size() != format_.labels.size()) {
      throw InputError(model, fmt::format("the detector has {} classes, but {} labels were given",
                                          format_.labels.size(), labels.size()));
    }
    if (!labels.empty()) format_.labels = labels;
    if (!std::ranges::all_of(format_.labels, is_utf8)) throw InputError(model, "a class's name is not UTF-8");
  }

  std::vector<Detection> detect(const cv::Mat& frame) try {
    const Letterbox place = letterbox(format_, frame.size());
    const dnn::Tensor output = network_->run({{input_name_, input_.fill(frame, place, format_.levels)}}, output_name_);
    return select_detections(read_proposals(output, format_, place.input), format_.labels, place);
  } catch (const dnn::NetworkError& error) {
    throw InputError(model_,
                     fmt::format("the detector fails on a frame of {} x {}: {}", frame.cols, frame.rows, error.what()));
  }

  [[nodiscard]] const std::vector<std::string>& labels() const { return format_.labels; }

 private:
  std::filesystem::path model_;
  std::unique_ptr<dnn::Network> network_;
  std::string input_name_;
  std::string output_name_;
  DetectorFormat format_;
  DetectorInput input_;
};

Detector::Detector(const std::filesystem::path& model) : Detector(model, {}) {}
Detector::Detector(const std::filesystem::path& model, const std::vector<std::string>& labels)
    : network_(std::make_unique<Network>(model, labels)) {}
Detector::~Detector() = default;
Detector::Detector(Detector&&) noexcept = default;
Detector& Detector::operator=(Detector&&) noexcept = default;

std::vector<Detection> Detector::detect(const Image& image) {
  if (image.empty()) return {};
  return network_->detect(as_mat(image));
}

const std::vector<std::string>& Detector::labels() const { return network_->labels(); }

}  // namespace orcvio
