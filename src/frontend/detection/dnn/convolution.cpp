#include "frontend/detection/dnn/convolution.h"

#include <algorithm>
#include <cmath>
#include <opencv2/core/utility.hpp>

namespace orcvio::dnn {
namespace {

/// So many pixels share each pass over a panel of weights, and their outputs stay in the cache until the activation.
constexpr std::int64_t kChunkPixels = 8 * kTilePixels;
/// Dead channels have weights so small that they are denormal, which some processors multiply slowly.
constexpr float kNegligibleWeight = 1e-20F;
constexpr std::int64_t kWidestWindow = 1024;

std::int64_t round_up(std::int64_t count, std::int64_t step) { return (count + step - 1) / step * step; }

Shape filter_size(const Tensor& weights) {
  if (weights.rank() != 4) throw Unsupported("only two dimensions are supported");
  require(weights.size() > 0, "it has no weights");
  return {weights.shape[2], weights.shape[3]};
}

Tensor zeros(const Shape& shape) {
  Tensor tensor = Tensor::allocate(shape);
  std::fill_n(tensor.data.get(), tensor.size(), 0.0F);
  return tensor;
}

Tensor channels_last(const Tensor& image) {
  if (image.strides[1] == 1 || image.shape[1] == 1) return image;
  Tensor copy = Tensor::allocate(image.shape, {0, 2, 3, 1});
  copy.assign(image);
  return copy;
}

}  // namespace

Window::Window(const OnnxNode& node, Shape window_size)
    : size(std::move(window_size)),
      strides(node.integers("strides", {1, 1})),
      dilations(node.integers("dilations", {1, 1})),
      pads(node.integers("pads", {0, 0, 0, 0})) {
  if (size.size() != 2 || strides.size() != 2 || dilations.size() != 2 || pads.size() != 4)
    throw Unsupported("only two dimensions are supported");
  if (node.text("auto_pad", "NOTSET") != "NOTSET") throw Unsupported("auto_pad is not supported");
  for (const Shape* values : {&size, &strides, &dilations, &pads}) {
    require(std::ranges::min(*values) >= (values == &pads ? 0 : 1) && std::ranges::max(*values) <= kWidestWindow,
            "its window is out of range");
  }
}

std::int64_t Window::places(int axis, std::int64_t side) const {
  const std::int64_t spare = side + pads[axis] + pads[axis + 2] - (size[axis] - 1) * dilations[axis] - 1;
  require(spare >= 0 && side > 0, "the image is smaller than the window");
  return spare / strides[axis] + 1;
}

Convolution::Convolution(const OnnxNode& node, const Tensor& weights, const Tensor& bias, Activation activation)
    : window_(node, filter_size(weights)), outputs_(weights.shape[0]), channels_(weights.shape[1]) {
  const std::int64_t groups = node.integer("group", 1);
  const std::int64_t inputs = weights.shape[1];
  const bool depthwise = groups > 1 && groups == outputs_ && inputs == 1;
  if (groups != 1 && !depthwise) throw Unsupported("groups of several channels are not supported");
  const std::int64_t padded = round_up(outputs_, kPanelOutputs);
  const std::int64_t positions = window_.size[0] * window_.size[1];
  channels_ *= groups;
  zeros_.resize(round_up(channels_, kPanelOutputs));
  bias_ = zeros({padded});
  if (bias.data) bias_.sliced(0, 0, outputs_).assign(bias);

  weights_ = zeros({padded, positions, inputs});
  const Tensor given = weights.dense();
  const float* from = given.data.get();
  for (std::int64_t output = 0; output < outputs_; ++output) {
    const std::int64_t lane = output % std::int64_t{kPanelOutputs};
    float* to = weights_.data.get() + (output - lane) * positions * inputs + lane;
    for (std::int64_t input = 0; input < inputs; ++input) {
      for (std::int64_t position = 0; position < positions; ++position, ++from)
        to[(position * inputs + input) * kPanelOutputs] = std::abs(*from) < kNegligibleWeight ? 0 : *from;
    }
  }
  filters_ = {weights_.data.get(),
              bias_.data.get(),
              static_cast<std::size_t>(positions),
              static_cast<std::size_t>(inputs),
              static_cast<std::size_t>(padded),
              depthwise,
              activation};
}

void Convolution::locate_sources(const Tensor& image, const Shape& result, std::int64_t first, std::int64_t count,
                                 const float** sources) const {
  const std::int64_t columns = result[3];
  const auto positions = static_cast<std::int64_t>(filters_.positions);
  const std::int64_t step = window_.strides[1];
  const std::int64_t width = image.shape[3];
  const std::int64_t stride = image.strides[3];
  const float* const zeros = zeros_.data();
  // A piece of one output row at a time, in which each position of the window reads along one input row.
  for (std::int64_t pixel = first; pixel < first + count;) {
    const std::int64_t line = pixel / columns;
    const std::int64_t column = pixel % columns;
    const std::int64_t length = std::min(first + count - pixel, columns - column);
    const std::int64_t item = line / result[2];
    const std::int64_t top = line % result[2] * window_.strides[0] - window_.pads[0];
    const float** to = sources + (pixel - first) * positions;
    for (std::int64_t i = 0; i < window_.size[0]; ++i) {
      const std::int64_t y = top + i * window_.dilations[0];
      const bool inside = item < result[0] && y >= 0 && y < image.shape[2];
      const float* row = image.data.get() + (inside ? item * image.strides[0] + y * image.strides[2] : 0);
      for (std::int64_t j = 0; j < window_.size[1]; ++j, ++to) {
        const std::int64_t x = column * step - window_.pads[1] + j * window_.dilations[1];
        std::int64_t begin = 0;
        std::int64_t end = length;
        for (; begin < end && (!inside || x + begin * step < 0); ++begin) to[begin * positions] = zeros;
        for (; begin < end && x + (end - 1) * step >= width; --end) to[(end - 1) * positions] = zeros;
#pragma GCC unroll 4
        for (std::int64_t k = begin; k < end; ++k) to[k * positions] = row + (x + k * step) * stride;
      }
    }
    pixel += length;
  }
}

Tensor Convolution::operator()(const Tensor& image) const {
  require(image.rank() == 4 && image.shape[1] == channels_, "its weights do not fit its input");
  const Tensor input = channels_last(image);
  const Shape shape = {image.shape[0], outputs_, window_.places(0, image.shape[2]), window_.places(1, image.shape[3])};
  const std::int64_t pixels = round_up(element_count(shape) / outputs_, kTilePixels);
  const auto stride = static_cast<std::int64_t>(filters_.outputs);
  const Tensor memory = Tensor::allocate({pixels, stride});
  const cv::Range chunks(0, static_cast<int>(round_up(pixels, kChunkPixels) / kChunkPixels));
  cv::parallel_for_(chunks, [&](const cv::Range& range) {
    std::vector<const float*> sources(kChunkPixels * filters_.positions);
    for (std::int64_t first = range.start * kChunkPixels; first < range.end * kChunkPixels; first += kChunkPixels) {
      const std::int64_t count = std::min(kChunkPixels, pixels - first);
      locate_sources(input, shape, first, count, sources.data());
      convolve(filters_, sources.data(), count, memory.data.get() + first * stride);
    }
  });
  return {shape, {shape[2] * shape[3] * stride, 1, shape[3] * stride, stride}, memory.data};
}

}  // namespace orcvio::dnn
