#pragma once

#include <Eigen/Core>
#include <array>

#include "frontend/detection/dnn/tensor.h"

namespace orcvio::dnn {

/// Elements of a tensor that lie `step` apart.
struct Run {
  float* data = nullptr;
  std::int64_t step = 0;

  float& operator[](std::int64_t index) const { return data[index * step]; }
  /// Needs a step of 1.
  [[nodiscard]] Eigen::Map<Eigen::ArrayXf> array(std::int64_t count) const { return {data, count}; }
};

/// Calls `visit(count, runs)` until it has seen all elements of these tensors, which have one shape. The runs follow
/// the first tensor's memory, and are as long as all layouts allow.
template <std::size_t N, typename Visit>
void for_each_run(const std::array<Tensor, N>& tensors, const Visit& visit) {
  constexpr std::int64_t kShortRun = 8;
  struct Loop {
    std::int64_t count = 1;
    std::array<std::int64_t, N> steps = {};
    std::int64_t at = 0;
  };
  if (tensors[0].size() == 0) return;
  std::vector<Loop> loops;  // From the innermost.
  const Shape order = tensors[0].order();
  for (auto axis = order.rbegin(); axis != order.rend(); ++axis) {
    Loop loop{tensors[0].shape[*axis]};
    bool continues = !loops.empty();
    for (std::size_t i = 0; i < N; ++i) {
      loop.steps[i] = tensors[i].strides[*axis];
      continues = continues && loop.steps[i] == loops.back().steps[i] * loops.back().count;
    }
    if (continues) loops.back().count *= loop.count;
    if (!continues && loop.count > 1) loops.push_back(loop);
  }
  if (loops.empty()) loops.emplace_back();
  if (loops.size() > 1 && loops[0].count < kShortRun && loops[1].count > loops[0].count) std::swap(loops[0], loops[1]);

  std::array<Run, N> runs;
  for (std::size_t i = 0; i < N; ++i) runs[i] = {tensors[i].data.get(), loops[0].steps[i]};
  while (true) {
    visit(loops[0].count, runs);
    auto loop = loops.begin() + 1;
    for (; loop != loops.end() && ++loop->at == loop->count; ++loop) {
      loop->at = 0;
      for (std::size_t i = 0; i < N; ++i) runs[i].data -= loop->steps[i] * (loop->count - 1);
    }
    if (loop == loops.end()) return;
    for (std::size_t i = 0; i < N; ++i) runs[i].data += loop->steps[i];
  }
}

/// result = combine(a, b), which is given Eigen arrays. The result may be either of them.
template <typename Combine>
void combine_into(const Tensor& result, const Tensor& a, const Tensor& b, const Combine& combine) {
  using One = Eigen::Array<float, 1, 1>;
  for_each_run<3>({result, a.broadcast(result.shape), b.broadcast(result.shape)}, [&](std::int64_t count, auto runs) {
    const auto [to, left, right] = runs;
    if (to.step == 1 && left.step == 1 && right.step == 1) {
      to.array(count) = combine(left.array(count), right.array(count));
    } else {
      for (std::int64_t i = 0; i < count; ++i) to[i] = One(combine(One(left[i]), One(right[i])))[0];
    }
  });
}

}  // namespace orcvio::dnn
