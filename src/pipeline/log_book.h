#pragma once

#include <chrono>
#include <map>
#include <string>
#include <vector>

#include "orcvio/estimator.h"

namespace orcvio {

enum class Trouble {
  kImuReordered,
  kImuRepeated,
  kImuNotFinite,
  kImuAbsurd,
  kImuGap,
  kFrameOutOfOrder,
  kFrameBeyondImu,
  kFrameGap,
  kFrameWithoutCorners,
  kDetectionsTooLate,
  kDiverged,
};

/// Counts what happened, what went wrong and how long things took.
class LogBook {
 public:
  /// Adds its lifetime to a stage.
  class Timer {
   public:
    explicit Timer(double& seconds) : seconds_(seconds) {}
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer() { seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - begun_).count(); }

   private:
    double& seconds_;
    std::chrono::steady_clock::time_point begun_ = std::chrono::steady_clock::now();
  };

  [[nodiscard]] Timer time(const std::string& stage) { return Timer(statistics_.seconds[stage]); }
  void count(const std::string& name, int amount = 1) { statistics_.counts[name] += amount; }
  void note(Trouble trouble, Timestamp stamp);

  [[nodiscard]] const Statistics& statistics() const { return statistics_; }
  /// One text for each kind of trouble, with its count and the first few stamps.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  struct Entry {
    std::int64_t count = 0;
    std::vector<Timestamp> first_stamps;
  };

  Statistics statistics_;
  std::map<Trouble, Entry> troubles_;
};

}  // namespace orcvio
