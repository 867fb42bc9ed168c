#include "frontend/detection/detector_format.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <random>

#include "core/coco.h"

namespace orcvio {
namespace {

constexpr int kLargestInputSide = 4096;
constexpr std::int64_t kMostClasses = 100000;
/// YOLOX's first filters have a norm of up to 0.26 in its nano model, and of 16 in that of release 0.1.0, whose input
/// is 58 times smaller. Batch normalisation, which is folded into them, makes up for the input's scale.
constexpr double kNormalisedInputGain = 2;
/// A box's centre lies within a few cells of the cell that proposes it.
constexpr double kWidestCellOffset = 8;

std::string metadata(const dnn::OnnxGraph& graph, const std::string& key) {
  const auto found = graph.metadata.find(key);
  return found != graph.metadata.end() ? found->second : "";
}

/// From "[height, width]"; the exporters' default without one.
cv::Size trained_size(const dnn::OnnxGraph& graph) {
  const std::string text = metadata(graph, "imgsz");
  const auto number = [&](std::size_t from) {
    int side = 640;
    const std::size_t first = std::min(text.find_first_of("0123456789", from), text.size());
    std::from_chars(text.data() + first, text.data() + text.size(), side);
    return std::clamp(side, 32, kLargestInputSide);
  };
  return {number(text.find(',')), number(0)};
}

dnn::Tensor run_on_noise(const dnn::OnnxGraph& graph, dnn::Network& network, cv::Size size) {
  const dnn::Tensor input = dnn::Tensor::allocate({1, 3, size.height, size.width});
  std::minstd_rand random;
  std::generate_n(input.data.get(), input.size(), [&] { return static_cast<float>(random() % 256) / 255; });
  return network.run({{graph.inputs[0].name, input}}, graph.outputs[0]);
}

/// YOLOX declares a size, but nothing in its graph depends on it. So a small image of another shape is tried first.
dnn::Tensor run_trial(const dnn::OnnxGraph& graph, dnn::Network& network, cv::Size& size, cv::Size& fixed_size) {
  const dnn::Shape& declared = graph.inputs[0].shape;
  const bool sized = declared[2] > 0 && declared[3] > 0;
  dnn::require(std::max(declared[2], declared[3]) <= kLargestInputSide, "its input is over 4096 pixels a side");
  const bool stretches = graph.uses("GridSample");
  try {
    if (!stretches && !(sized && graph.metadata.contains("names")))
      return run_on_noise(graph, network, size = {192, 128});
  } catch (const dnn::Unsupported&) {
    throw;
  } catch (const dnn::NetworkError&) {
    if (!sized) throw;
  }
  size = fixed_size = sized ? cv::Size(declared[3], declared[2]) : trained_size(graph);
  return run_on_noise(graph, network, size);
}

/// The strides of the feature maps that have this many cells in all; none if no usual set has.
std::vector<int> strides_with(std::int64_t cells, cv::Size size) {
  for (const std::vector<int>& strides : {std::vector{8, 16, 32}, {8, 16, 32, 64}, {4, 8, 16, 32}, {16, 32}}) {
    const auto add = [&](std::int64_t sum, int stride) { return sum + (size.width / stride) * (size.height / stride); };
    if (std::accumulate(strides.begin(), strides.end(), std::int64_t{0}, add) == cells) return strides;
  }
  return {};
}

InputLevels yolox_levels(const dnn::OnnxGraph& graph) {
  const auto stem = std::ranges::find(graph.nodes, "Conv", &dnn::OnnxNode::operation);
  if (stem == graph.nodes.end() || stem->inputs.size() < 2 || !graph.constants.contains(stem->inputs[1]))
    return InputLevels::kBgrBytes;
  // A graph that scales its own input, or that has not folded its normalisation, shows nothing by its weights.
  const auto rescales = [](const dnn::OnnxNode& node) { return node.operation == "Div" || node.operation == "Mul"; };
  if (std::any_of(graph.nodes.begin(), stem, rescales) || graph.uses("BatchNormalization"))
    return InputLevels::kBgrBytes;
  const dnn::Tensor& weights = graph.constants.at(stem->inputs[1]);
  for (std::int64_t filter = 0; weights.rank() == 4 && filter < weights.shape[0]; ++filter) {
    const std::vector<float> taps = weights.sliced(0, filter, 1).values();
    if (std::sqrt(std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0)) > kNormalisedInputGain)
      return InputLevels::kRgbImageNet;
  }
  return InputLevels::kBgrBytes;
}

bool holds_cell_offsets(const dnn::Tensor& output) {
  const std::vector<float> xs = output.sliced(2, 0, 1).values();
  return std::abs(std::accumulate(xs.begin(), xs.end(), 0.0)) < kWidestCellOffset * static_cast<double>(xs.size());
}

/// Sets the form, the levels and the strides. Returns the scores of the classes, or of a final list's boxes.
dnn::Tensor recognise_output(const dnn::OnnxGraph& graph, const dnn::Tensor& output, cv::Size size,
                             DetectorFormat& format) {
  constexpr int kYolov5Anchors = 3;
  const std::int64_t rows = output.rank() == 3 && output.shape[0] == 1 ? output.shape[1] : 0;
  const std::int64_t columns = rows > 0 ? output.shape[2] : 0;
  const auto fits = [&](std::int64_t cells) { return !(format.strides = strides_with(cells, size)).empty(); };
  format.levels = InputLevels::kRgbShares;
  if (graph.uses("GridSample") && columns > 4) {
    format.form = OutputForm::kQueries;
    return output.sliced(2, 4, columns - 4);
  }
  if ((graph.uses("NonMaxSuppression") || graph.uses("TopK")) && columns >= 6) {
    format.form = OutputForm::kFinalList;
    if (metadata(graph, "stride") == "64") format.strides.push_back(64);
    return output.sliced(2, 4, 1);
  }
  if (columns > 5 && rows % kYolov5Anchors == 0 && fits(rows / kYolov5Anchors)) {
    format.form = OutputForm::kScoredRows;
    return output.sliced(2, 5, columns - 5);
  }
  if (columns > 5 && fits(rows) && (graph.uses("Exp") || holds_cell_offsets(output))) {
    format.form = graph.uses("Exp") ? OutputForm::kScoredRows : OutputForm::kCellOffsets;
    format.levels = yolox_levels(graph);
    return output.sliced(2, 5, columns - 5);
  }
  if (rows > 4 && fits(columns)) {
    format.form = OutputForm::kColumns;
    return output.transposed({0, 2, 1}).sliced(2, 4, rows - 4);
  }
  throw dnn::NetworkError(fmt::format("for an image of {} x {}, its output of {} is no list of boxes that we know",
                                      size.width, size.height, fmt::join(output.shape, " x ")));
}

std::vector<std::string> default_labels(std::int64_t count) {
  if (count == std::ssize(kCocoLabels)) return {kCocoLabels.begin(), kCocoLabels.end()};
  dnn::require(count <= kMostClasses, "it has too many classes");
  std::vector<std::string> numbers(count);
  for (std::int64_t i = 0; i < count; ++i) numbers[i] = std::to_string(i);
  return numbers;
}

}  // namespace

DetectorFormat recognise_detector(const dnn::OnnxGraph& graph, dnn::Network& network) {
  const std::string task = metadata(graph, "task");
  if (task == "obb" || task == "classify")
    throw dnn::NetworkError("its task is '" + task + "', which gives no upright boxes");
  dnn::require(graph.inputs.size() == 1 && !graph.outputs.empty(), "it does not take one image alone");
  const dnn::Shape& declared = graph.inputs[0].shape;
  dnn::require(declared.size() == 4 && declared[0] <= 1 && (declared[1] == 3 || declared[1] == 0),
               "its input is not 1 x 3 x height x width");
  DetectorFormat format;
  cv::Size size;
  const dnn::Tensor output = run_trial(graph, network, size, format.fixed_size);
  const std::vector<float> numbers = output.values();
  dnn::require(std::ranges::all_of(numbers, [](float x) { return std::isfinite(x); }),
               "its output is not finite, so its weights are damaged");
  dnn::Tensor scores = recognise_output(graph, output, size, format);
  format.trained_side = std::max(trained_size(graph).width, trained_size(graph).height);
  format.labels = quoted_strings(metadata(graph, "names"));
  if (format.form == OutputForm::kFinalList) {
    dnn::require(!format.labels.empty(), "it selects its own boxes, and its metadata has no names");
  } else {
    if (format.labels.empty()) format.labels = default_labels(scores.shape[2]);
    // After their classes, these two have a mask's coefficients or keypoints.
    const bool has_more = task == "segment" || task == "pose";
    const std::int64_t count = std::ssize(format.labels);
    if (has_more ? count > scores.shape[2] : count != scores.shape[2])
      throw dnn::NetworkError(fmt::format("it names {} classes, but scores {}", count, scores.shape[2]));
    scores = scores.sliced(2, 0, count);
  }
  dnn::require(std::ranges::all_of(scores.values(), [](float x) { return x > -0.001F && x < 1.001F; }),
               "its scores are not between 0 and 1");
  return format;
}

std::vector<std::string> quoted_strings(std::string_view text) {
  std::vector<std::string> strings;
  for (std::size_t at = text.find_first_of("'\""); at < text.size(); at = text.find_first_of("'\"", at + 1)) {
    const char quote = text[at];
    std::string& string = strings.emplace_back();
    while (++at < text.size() && text[at] != quote) {
      if (text[at] == '\\' && at + 1 < text.size()) ++at;
      string += text[at];
    }
  }
  return strings;
}

}  // namespace orcvio
