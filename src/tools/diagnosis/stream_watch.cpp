#include "tools/diagnosis/stream_watch.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/statistics.h"
#include "core/time.h"

namespace orcvio {
namespace {

constexpr std::size_t kSampledSteps = 1000;
constexpr double kStepsInGap = 2.5;

}  // namespace

bool StreamWatch::add(Timestamp stamp) {
  if (count_++ == 0) {
    first_ = last_ = stamp;
    return true;
  }
  if (stamp <= last_) {
    ++disordered_;
    return false;
  }
  const double step = to_seconds(stamp - last_);
  if (step > longest_step_) {
    longest_step_ = step;
    longest_step_start_ = last_;
  }
  last_ = stamp;
  if (first_steps_.size() < kSampledSteps) {
    first_steps_.push_back(step);
    if (first_steps_.size() == kSampledSteps) least_gap_ = kStepsInGap * median(first_steps_);
  } else if (step > least_gap_) {
    ++later_gaps_;
  }
  return true;
}

std::string StreamWatch::overview(const std::string& items) const {
  std::string text = fmt::format("{} {}", count_, items);
  if (first_steps_.empty()) return text;
  const double period = median(first_steps_);
  const std::size_t gaps =
      later_gaps_ + std::ranges::count_if(first_steps_, [&](double step) { return step > kStepsInGap * period; });
  text += fmt::format(" at {:.1f} Hz over {:.1f} s, ", 1 / period, to_seconds(last_ - first_));
  text += gaps == 0 ? "no gaps"
                    : fmt::format("{} {} of up to {:.3f} s (after {:.1f} s)", gaps, gaps == 1 ? "gap" : "gaps",
                                  longest_step_, to_seconds(longest_step_start_ - first_));
  return disordered_ == 0 ? text : text + fmt::format(", {} repeated or out of order", disordered_);
}

}  // namespace orcvio
