#include <algorithm>
#include <cmath>
#include <numeric>

#include "frontend/detection/dnn/operators.h"

namespace orcvio::dnn {
namespace {

Shape first_axes(std::size_t count) {
  Shape axes(count);
  std::iota(axes.begin(), axes.end(), 0);
  return axes;
}

Outputs shape_of(const Call& call) {
  const std::int64_t rank = call[0].rank();
  const auto bound = [&](std::int64_t at) { return std::clamp<std::int64_t>(at < 0 ? at + rank : at, 0, rank); };
  const std::int64_t first = bound(call.node.integer("start", 0));
  return {Tensor::of_integers(call[0].shape).sliced(0, first, bound(call.node.integer("end", rank)) - first)};
}

Outputs reshape(const Call& call) {
  Shape shape = call[1].integers();
  for (int i = 0; i < std::min<int>(std::ssize(shape), call[0].rank()); ++i) {
    if (shape[i] == 0 && call.node.integer("allowzero", 0) == 0) shape[i] = call[0].shape[i];
  }
  if (const auto open = std::ranges::find(shape, -1); open != shape.end()) {
    *open = 1;
    *open = call[0].size() / std::max<std::int64_t>(1, element_count(shape));
  }
  return {call[0].reshaped(shape)};
}

Outputs unsqueeze(const Call& call) {
  Shape axes = call.list(1, "axes");
  Shape shape = call[0].shape;
  require(axes.size() <= kMostAxes, "it adds too many axes");
  for (std::int64_t& axis : axes) axis += axis < 0 ? std::ssize(shape) + std::ssize(axes) : 0;
  std::ranges::sort(axes);
  for (const std::int64_t axis : axes) {
    require(axis >= 0 && axis <= std::ssize(shape), "an axis is out of range");
    shape.insert(shape.begin() + axis, 1);
  }
  return {call[0].reshaped(shape)};
}

Outputs squeeze(const Call& call) {
  constexpr std::int64_t kGone = -1;
  const Shape axes = call.list(1, "axes");
  Shape shape = call[0].shape;
  for (const std::int64_t axis : axes) shape[call[0].axis(axis)] = kGone;
  std::erase(shape, axes.empty() ? 1 : kGone);
  return {call[0].reshaped(shape)};
}

Outputs transpose(const Call& call) {
  Shape reversed = first_axes(call[0].rank());
  std::ranges::reverse(reversed);
  return {call[0].transposed(call.node.integers("perm", reversed))};
}

Outputs slice(const Call& call) {
  const Shape starts = call.list(1, "starts");
  const Shape ends = call.list(2, "ends");
  const Shape axes = call.list(3, "axes", first_axes(starts.size()));
  const Shape steps = call.list(4, "steps", Shape(starts.size(), 1));
  require(ends.size() == starts.size() && axes.size() == starts.size() && steps.size() == starts.size(),
          "its lists differ in length");
  Tensor view = call[0];
  for (std::size_t i = 0; i < starts.size(); ++i) {
    const int axis = view.axis(axes[i]);
    const std::int64_t side = view.shape[axis];
    const std::int64_t step = steps[i];
    require(step != 0, "a step is 0");
    const std::int64_t least = step > 0 ? 0 : -1;
    const auto bound = [&](std::int64_t at) { return std::clamp(at < 0 ? at + side : at, least, least + side); };
    const std::int64_t length = std::max<std::int64_t>(0, (bound(ends[i]) - bound(starts[i])) * (step > 0 ? 1 : -1));
    view = view.sliced(axis, bound(starts[i]), (length + std::abs(step) - 1) / std::abs(step), step);
  }
  return {view};
}

Outputs split(const Call& call) {
  const int axis = call[0].axis(call.node.integer("axis", 0));
  const std::int64_t side = call[0].shape[axis];
  const std::int64_t parts = std::ssize(call.node.outputs);
  Shape equal(parts, (side + parts - 1) / parts);
  equal.back() = side - (parts - 1) * equal.front();
  Outputs outputs;
  std::int64_t first = 0;
  for (const std::int64_t length : call.list(1, "split", equal)) {
    outputs.push_back(call[0].sliced(axis, first, length));
    first += length;
  }
  return outputs;
}

Tensor concatenated(const std::vector<Tensor>& parts, int axis) {
  Shape shape = parts[0].shape;
  shape[axis] = 0;
  for (const Tensor& part : parts) {
    require(part.data && part.rank() == parts[0].rank(), "its inputs differ in shape");
    for (int i = 0; i < part.rank(); ++i) require(i == axis || part.shape[i] == shape[i], "its inputs differ in shape");
    shape[axis] += part.shape[axis];
  }
  // An axis of length 1 has no place in memory. A batch goes first.
  Shape order = parts[0].order();
  if (!order.empty() && parts[0].shape[0] == 1) std::stable_partition(order.begin(), order.end(), std::logical_not());
  Tensor whole = Tensor::allocate(shape, order);
  whole.integral = parts[0].integral;
  std::int64_t first = 0;
  for (const Tensor& part : parts) {
    whole.sliced(axis, first, part.shape[axis]).assign(part);
    first += part.shape[axis];
  }
  return whole;
}

Outputs concat(const Call& call) { return {concatenated(call.inputs, call[0].axis(call.node.integer("axis", 0)))}; }

Outputs gather(const Call& call) {
  const Tensor& data = call[0];
  const int axis = data.axis(call.node.integer("axis", 0));
  std::vector<Tensor> parts = {data.sliced(axis, 0, 0)};
  for (const std::int64_t index : call[1].integers())
    parts.push_back(data.sliced(axis, index < 0 ? index + data.shape[axis] : index, 1));
  Shape shape = data.shape;
  shape.insert(shape.erase(shape.begin() + axis), call[1].shape.begin(), call[1].shape.end());
  return {concatenated(parts, axis).reshaped(shape)};
}

Outputs constant_of_shape(const Call& call) {
  const auto given = call.node.attributes.find("value");
  const bool has_value = given != call.node.attributes.end() && given->second.tensor.data;
  const Tensor value = has_value ? given->second.tensor : Tensor::of({}, std::vector{0.0F});
  return {value.reshaped({}).broadcast(call[0].integers())};
}

Outputs range(const Call& call) {
  const auto scalar = [&](int index) { return *call[index].reshaped({}).data; };
  const float start = scalar(0);
  const float step = scalar(2);
  const float count = std::ceil((scalar(1) - start) / step);
  require(std::abs(count) <= kMostElements, "it is too long");
  Tensor result = Tensor::allocate({std::max(0L, std::lround(count))});
  result.integral = call[0].integral;
  for (std::int64_t i = 0; i < result.shape[0]; ++i) result.data.get()[i] = start + static_cast<float>(i) * step;
  return {result};
}

Outputs pad(const Call& call) {
  const Tensor& data = call[0];
  const Shape pads = call.list(1, "pads");
  if (std::ranges::count(pads, 0) == std::ssize(pads)) return {data};
  if (call.node.text("mode", "constant") != "constant" || call.has(3) || !call.has(1) || std::ranges::min(pads) < 0)
    throw Unsupported("only constant padding is supported");
  require(std::ssize(pads) == 2 * data.rank(), "its pads do not fit its input");
  Shape shape = data.shape;
  for (int i = 0; i < data.rank(); ++i) shape[i] += pads[i] + pads[i + data.rank()];
  const Tensor result = Tensor::allocate(shape, data.order());
  result.assign(call.has(2) ? call[2] : Tensor::of({}, std::vector{0.0F}));
  Tensor inner = result;
  for (int i = 0; i < data.rank(); ++i) inner = inner.sliced(i, pads[i], data.shape[i]);
  inner.assign(data);
  return {result};
}

/// Nearest-neighbour enlargement by whole factors, which is all that a feature pyramid needs.
Outputs resize(const Call& call) {
  const Tensor& image = call[0];
  const bool by_size = call.has(3);
  std::vector<float> factors = call[by_size ? 3 : call.inputs.size() - 1].values();
  const std::string places = call.node.text("coordinate_transformation_mode", "half_pixel");
  const std::string rounding = call.node.text("nearest_mode", "round_prefer_floor");
  const bool repeats = rounding == "floor" ? places == "asymmetric" : places == "half_pixel" && rounding != "ceil";
  bool whole = image.rank() == 4 && factors.size() == 4 && repeats && call.node.text("mode", "nearest") == "nearest";
  for (int i = 0; whole && i < 4; ++i) {
    if (by_size) factors[i] /= static_cast<float>(image.shape[i]);
    whole = factors[i] == std::floor(factors[i]) && factors[i] >= 1 && factors[i] <= (i < 2 ? 1 : 64);
  }
  if (!whole) throw Unsupported("only nearest-neighbour enlargement by whole factors is supported");
  const Shape& from = image.shape;
  const Shape blocks = {from[0], from[1], from[2], std::lround(factors[2]), from[3], std::lround(factors[3])};
  const Tensor result = Tensor::allocate({from[0], from[1], from[2] * blocks[3], from[3] * blocks[5]}, {0, 2, 3, 1});
  result.reshaped(blocks).assign(image.reshaped({from[0], from[1], from[2], 1, from[3], 1}));
  return {result};
}

}  // namespace

Operators shape_operators() {
  return {
      {"Concat", concat},
      {"ConstantOfShape", constant_of_shape},
      {"Expand",
       [](const Call& call) -> Outputs {
         return {call[0].broadcast(common_shape(call[0].shape, call[1].integers()))};
       }},
      {"Gather", gather},
      {"Identity", [](const Call& call) -> Outputs { return {call[0]}; }},
      {"Pad", pad},
      {"Range", range},
      {"Reshape", reshape},
      {"Resize", resize},
      {"Shape", shape_of},
      {"Slice", slice},
      {"Split", split},
      {"Squeeze", squeeze},
      {"Transpose", transpose},
      {"Unsqueeze", unsqueeze},
  };
}

}  // namespace orcvio::dnn
