#include "frontend/detection/dnn/tensor.h"

#include <algorithm>
#include <cmath>
#include <new>
#include <numeric>
#include <optional>

#include "frontend/detection/dnn/elementwise.h"

namespace orcvio::dnn {
namespace {

constexpr std::size_t kSlack = 16;  // The widest vector.
constexpr std::align_val_t kCacheLine{64};

thread_local Workspace* lent_workspace = nullptr;

std::shared_ptr<float> fresh_buffer(std::size_t count) {
  auto* numbers = static_cast<float*>(::operator new((count + kSlack) * sizeof(float), kCacheLine));
  return {numbers, [](float* buffer) { ::operator delete(buffer, kCacheLine); }};
}

Shape row_major(std::size_t rank) {
  Shape order(rank);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

/// The strides with which the same memory has another shape. Axes can be joined only if they follow each other in it.
std::optional<Shape> strides_as(const Tensor& tensor, const Shape& wanted) {
  Shape strides(wanted.size());
  int next = tensor.rank() - 1;
  std::int64_t left = 1;  // Of the axes taken so far, this many elements are not yet dealt out, `step` apart.
  std::int64_t step = 1;
  for (int axis = static_cast<int>(wanted.size()) - 1; axis >= 0; --axis) {
    for (; left % wanted[axis] != 0; --next) {
      if (tensor.shape[next] == 1) continue;
      if (left == 1) step = tensor.strides[next];
      if (tensor.strides[next] != step * left) return std::nullopt;
      left *= tensor.shape[next];
    }
    strides[axis] = step;
    step *= wanted[axis];
    left /= wanted[axis];
  }
  return strides;
}

}  // namespace

std::int64_t element_count(const Shape& shape) {
  require(shape.size() <= kMostAxes, "a tensor has too many axes");
  std::int64_t count = 1;
  for (const std::int64_t side : shape) {
    require(side >= 0 && side <= kMostElements / count, "a tensor's size is negative, or over 1 GiB");
    count *= std::max<std::int64_t>(side, 1);
  }
  return std::ranges::count(shape, 0) > 0 ? 0 : count;
}

Tensor Tensor::allocate(const Shape& shape, const Shape& order) {
  const std::int64_t count = element_count(shape);
  Tensor tensor{shape, Shape(shape.size()), lent_workspace ? lent_workspace->take(count) : fresh_buffer(count)};
  std::int64_t stride = 1;
  for (int i = tensor.rank() - 1; i >= 0; --i) {
    const std::int64_t axis = order.empty() ? i : order[i];
    tensor.strides[axis] = stride;
    stride *= shape[axis];
  }
  return tensor;
}

Tensor Tensor::of(const Shape& shape, std::span<const float> values) {
  require(element_count(shape) == std::ssize(values), "a tensor's numbers do not fit its shape");
  Tensor tensor = allocate(shape);
  std::ranges::copy(values, tensor.data.get());
  return tensor;
}

Tensor Tensor::of_integers(const Shape& values) {
  Tensor tensor = of({std::ssize(values)}, std::vector<float>(values.begin(), values.end()));
  tensor.integral = true;
  return tensor;
}

int Tensor::axis(std::int64_t number) const {
  require(number >= -rank() && number < rank(), "an axis is out of range");
  return static_cast<int>(number < 0 ? number + rank() : number);
}

Shape Tensor::order() const {
  Shape axes = row_major(shape.size());
  std::ranges::sort(axes, {}, [&](std::int64_t axis) { return std::pair(-std::abs(strides[axis]), axis); });
  return axes;
}

Tensor Tensor::sliced(int axis, std::int64_t first, std::int64_t count, std::int64_t step) const {
  const auto inside = [&](std::int64_t index) { return index >= 0 && index < shape[axis]; };
  require(count >= 0 && count <= shape[axis], "a slice is longer than its tensor");
  require(count == 0 || (inside(first) && inside(first + (count - 1) * step)), "an index is out of range");
  Tensor view = *this;
  view.shape[axis] = count;
  if (count > 1) view.strides[axis] *= step;
  if (view.size() > 0) view.data = {data, data.get() + first * strides[axis]};
  return view;
}

Tensor Tensor::transposed(const Shape& axes) const {
  require(std::ranges::is_permutation(axes, row_major(shape.size())), "a permutation does not fit its tensor");
  Tensor view = *this;
  for (int i = 0; i < rank(); ++i) view.shape[i] = shape[axes[i]], view.strides[i] = strides[axes[i]];
  return view;
}

Tensor Tensor::broadcast(const Shape& wanted) const {
  require(common_shape(shape, wanted) == wanted, "the shapes of two tensors do not fit");
  Tensor view{wanted, Shape(wanted.size()), data, integral};
  for (int i = 0; i < rank(); ++i) view.strides[view.rank() - rank() + i] = shape[i] == 1 ? 0 : strides[i];
  return view;
}

Tensor Tensor::reshaped(const Shape& wanted) const {
  require(element_count(wanted) == size(), "a tensor does not fit its new shape");
  if (size() == 0) return {wanted, Shape(wanted.size()), data, integral};
  const std::optional<Shape> view = strides_as(*this, wanted);
  return view ? Tensor{wanted, *view, data, integral} : dense().reshaped(wanted);
}

Tensor Tensor::dense() const {
  if (size() == 0 || strides_as(*this, {size()}) == Shape{1}) return *this;
  Tensor copy = allocate(shape);
  copy.integral = integral;
  copy.assign(*this);
  return copy;
}

std::vector<float> Tensor::values() const {
  const Tensor flat = dense();
  return {flat.data.get(), flat.data.get() + size()};
}

Shape Tensor::integers() const {
  constexpr float kFar = 1 << 30;  // ONNX writes the largest integer for "to the end".
  Shape result;
  result.reserve(size());
  for (const float value : values()) result.push_back(std::lround(std::fmin(std::fmax(value, -kFar), kFar)));
  return result;
}

void Tensor::assign(const Tensor& source) const {
  for_each_run<2>({*this, source.broadcast(shape)}, [](std::int64_t count, const std::array<Run, 2>& runs) {
    const auto [to, from] = runs;
    if (to.step == 1 && from.step == 1) {
      std::copy_n(from.data, count, to.data);
    } else {
      for (std::int64_t i = 0; i < count; ++i) to[i] = from[i];
    }
  });
}

Shape common_shape(const Shape& a, const Shape& b) {
  if (a.size() < b.size()) return common_shape(b, a);
  Shape shape = a;
  auto side = shape.end() - std::ssize(b);
  for (const std::int64_t other : b) {
    require(*side == other || *side == 1 || other == 1, "the shapes of two tensors do not fit");
    if (*side == 1) *side = other;
    ++side;
  }
  element_count(shape);
  return shape;
}

Workspace::Lent::Lent(Workspace& workspace) { lent_workspace = &workspace; }
Workspace::Lent::~Lent() { lent_workspace = nullptr; }

std::shared_ptr<float> Workspace::take(std::size_t count) {
  const auto fitting = std::ranges::partition_point(buffers_, [&](const auto& entry) { return entry.first < count; });
  for (auto entry = fitting; entry != buffers_.end(); ++entry) {
    if (entry->second.use_count() == 1) return entry->second;
  }
  return buffers_.emplace(fitting, count, fresh_buffer(count))->second;
}

}  // namespace orcvio::dnn
