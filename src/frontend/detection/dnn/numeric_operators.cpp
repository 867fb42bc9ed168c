#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "frontend/detection/dnn/convolution.h"
#include "frontend/detection/dnn/elementwise.h"
#include "frontend/detection/dnn/onnx_fields.h"
#include "frontend/detection/dnn/operators.h"

namespace orcvio::dnn {
namespace {

constexpr auto kSum = [](const auto& a, const auto& b) { return a + b; };
constexpr auto kGreater = [](const auto& a, const auto& b) { return a.max(b); };

template <typename Function>
Tensor mapped(const Tensor& input, const Function& function) {
  Tensor result = Tensor::allocate(input.shape, input.order());
  result.integral = input.integral;
  for_each_run<2>({result, input}, [&](std::int64_t count, const std::array<Run, 2>& runs) {
    for (std::int64_t i = 0; i < count; ++i) runs[0][i] = function(runs[1][i]);
  });
  return result;
}

Tensor truncated(const Tensor& input) {
  return mapped(input, [](float x) { return std::trunc(x); });
}

template <typename Combine>
Outputs binary(const Call& call, const Combine& combine) {
  const Shape shape = common_shape(call[0].shape, call[1].shape);
  const Tensor& model = call[0].shape == shape ? call[0] : call[1];
  Tensor result = Tensor::allocate(shape, model.shape == shape ? model.order() : Shape());
  result.integral = call[0].integral;
  combine_into(result, call[0], call[1], combine);
  return {result};
}

Outputs divide(const Call& call) {
  const Tensor quotient = binary(call, [](const auto& a, const auto& b) { return a / b; })[0];
  return {quotient.integral ? truncated(quotient) : quotient};
}

Outputs power(const Call& call) {
  return binary(call, [](const auto& a, const auto& b) {
    return a.binaryExpr(b, [](float x, float y) { return y == 2 ? x * x : std::pow(x, y); });
  });
}

Outputs equal(const Call& call) {
  return binary(call, [](const auto& a, const auto& b) { return (a == b).template cast<float>(); });
}

Outputs where(const Call& call) {
  const Shape shape = common_shape(call[0].shape, common_shape(call[1].shape, call[2].shape));
  Tensor result = Tensor::allocate(shape);
  result.integral = call[1].integral;
  for_each_run<4>({result, call[0].broadcast(shape), call[1].broadcast(shape), call[2].broadcast(shape)},
                  [](std::int64_t count, const std::array<Run, 4>& runs) {
                    for (std::int64_t i = 0; i < count; ++i) runs[0][i] = runs[runs[1][i] != 0 ? 2 : 3][i];
                  });
  return {result};
}

/// Half precision is computed in single.
Outputs cast(const Call& call) {
  const std::int64_t type = call.node.integer("to", 0);
  const bool integral = type == kInt32 || type == kInt64;
  if (!integral && type != kFloat32 && type != kFloat16 && type != kFloat64)
    throw Unsupported("that type is not supported");
  Tensor result = integral ? truncated(call[0]) : call[0];
  result.integral = integral;
  return {result};
}

Outputs logistic(const Call& call) {
  const Tensor result = Tensor::allocate(call[0].shape, call[0].order());
  result.assign(call[0]);
  sigmoid(result.data.get(), result.size(), result.data.get());
  return {result};
}

Outputs leaky_relu(const Call& call) {
  const float slope = call.node.attributes.contains("alpha") ? call.node.attributes.at("alpha").number : 0.01F;
  return {mapped(call[0], [&](float x) { return x < 0 ? slope * x : x; })};
}

Outputs softmax(const Call& call) {
  const Tensor& input = call[0];
  const int axis = input.axis(call.node.integer("axis", call.opset < 13 ? 1 : -1));
  if (call.opset < 13 && axis != input.rank() - 1)
    throw Unsupported("before opset 13, only the last axis is supported");
  Shape order = input.order();
  std::erase(order, axis);
  order.push_back(axis);
  const Tensor result = Tensor::allocate(input.shape, order);
  result.assign(input);
  const std::int64_t length = input.shape[axis];
  for (std::int64_t first = 0, size = result.size(); first < size; first += length) {
    Eigen::Map<Eigen::ArrayXf> row(result.data.get() + first, length);
    row = (row - row.maxCoeff()).exp();
    row /= row.sum();
  }
  return {result};
}

/// Each product is a convolution of one pixel, with the left matrix's rows for pixels.
Outputs multiply_matrices(const Call& call) {
  const Tensor& a = call[0];
  const Tensor& b = call[1];
  if (a.rank() < 2 || b.rank() < 2) throw Unsupported("vectors are not supported");
  const Shape batch = common_shape({a.shape.begin(), a.shape.end() - 2}, {b.shape.begin(), b.shape.end() - 2});
  const std::int64_t count = element_count(batch);
  const auto batched = [&](std::int64_t rows, std::int64_t columns) {
    Shape shape = batch;
    shape.insert(shape.end(), {rows, columns});
    return shape;
  };
  const std::int64_t rows = a.shape[a.axis(-2)], depth = a.shape.back(), columns = b.shape.back();
  require(b.shape[b.axis(-2)] == depth, "its matrices do not fit");
  const Tensor pixels = a.broadcast(batched(rows, depth)).reshaped({count, 1, rows, depth}).transposed({0, 3, 1, 2});
  const Tensor filters = b.broadcast(batched(depth, columns)).reshaped({count, 1, depth, columns});
  const Tensor result = Tensor::allocate({count, 1, rows, columns});
  for (std::int64_t i = 0; i < count; ++i) {
    const Convolution product({}, filters.sliced(0, i, 1).transposed({3, 2, 0, 1}), {}, Activation::kNone);
    result.sliced(0, i, 1).assign(product(pixels.sliced(0, i, 1)).transposed({0, 2, 3, 1}));
  }
  return {result.reshaped(batched(rows, columns))};
}

/// Combines what the window covers, first down the columns and then along the rows.
template <typename Combine>
Tensor pooled(const Call& call, const Window& window, float neutral, const Combine& combine) {
  if (call.node.integer("ceil_mode", 0) != 0) throw Unsupported("ceil_mode is not supported");
  Tensor image = call[0];
  require(image.rank() == 4, "its input is no image");
  for (const int pass : {0, 1}) {
    const int axis = pass + 2;
    const std::int64_t stride = window.strides[pass];
    Shape shape = image.shape;
    shape[axis] = window.places(pass, image.shape[axis]);
    const Tensor result = Tensor::allocate(shape, {0, 2, 3, 1});
    std::fill_n(result.data.get(), result.size(), neutral);
    for (std::int64_t i = 0; i < window.size[pass]; ++i) {
      // The places at which this position of the window is inside the image.
      const std::int64_t offset = i * window.dilations[pass] - window.pads[pass];
      const std::int64_t first = std::max<std::int64_t>(0, (stride - 1 - offset) / stride);
      const std::int64_t count = std::min(shape[axis], (image.shape[axis] + stride - 1 - offset) / stride) - first;
      if (count <= 0) continue;
      const Tensor part = result.sliced(axis, first, count);
      combine_into(part, part, image.sliced(axis, first * stride + offset, count, stride), combine);
    }
    image = result;
  }
  return image;
}

Outputs max_pool(const Call& call) {
  const Window window(call.node, call.node.integers("kernel_shape"));
  return {pooled(call, window, -std::numeric_limits<float>::infinity(), kGreater)};
}

Outputs average_pool(const Call& call) {
  const Window window(call.node, call.node.integers("kernel_shape"));
  if (std::ranges::max(window.pads) > 0 && call.node.integer("count_include_pad", 0) == 0)
    throw Unsupported("padding is supported only where it counts");
  const float share = 1.0F / static_cast<float>(window.size[0] * window.size[1]);
  return {mapped(pooled(call, window, 0, kSum), [&](float sum) { return share * sum; })};
}

}  // namespace

Operators numeric_operators() {
  return {
      {"Add", [](const Call& call) { return binary(call, kSum); }},
      {"AveragePool", average_pool},
      {"Cast", cast},
      {"Div", divide},
      {"Equal", equal},
      {"Exp", [](const Call& call) -> Outputs { return {mapped(call[0], [](float x) { return std::exp(x); })}; }},
      {"LeakyRelu", leaky_relu},
      {"MatMul", multiply_matrices},
      {"MaxPool", max_pool},
      {"Mul", [](const Call& call) { return binary(call, [](const auto& a, const auto& b) { return a * b; }); }},
      {"Pow", power},
      {"Relu",
       [](const Call& call) -> Outputs { return {mapped(call[0], [](float x) { return std::max(x, 0.0F); })}; }},
      {"Sigmoid", logistic},
      {"Softmax", softmax},
      {"Sub", [](const Call& call) { return binary(call, [](const auto& a, const auto& b) { return a - b; }); }},
      {"Where", where},
  };
}

}  // namespace orcvio::dnn
