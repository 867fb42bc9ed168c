#include "core/run_log.h"

#include <fmt/core.h>

#include "core/time.h"

namespace orcvio {
namespace {

std::string_view describe(Fault fault) {
  switch (fault) {
    case Fault::kImuReordered:
      return "IMU samples out of order, put back in order";
    case Fault::kImuRepeated:
      return "IMU samples with a repeated stamp, left out";
    case Fault::kImuNotFinite:
      return "IMU samples that are not finite, left out";
    case Fault::kImuAbsurd:
      return "IMU samples with absurd values, left out";
    case Fault::kImuGap:
      return "gaps in the IMU's samples, bridged with a wider uncertainty";
    case Fault::kFrameOutOfOrder:
      return "frames no later than the one before, left out";
    case Fault::kFrameBeyondImu:
      return "frames more than a second after the last IMU sample, left out";
    case Fault::kFrameGap:
      return "gaps in the frames, bridged by the IMU";
    case Fault::kFrameWithoutFeatures:
      return "frames without corners (black, blank or blurred), bridged by the IMU";
    case Fault::kDetectionsTooLate:
      return "sets of detections that came too late for their frame, left out";
    case Fault::kDiverged:
      return "breaks in the trajectory, where the estimate diverged and was started again";
  }
  return {};
}

}  // namespace

void RunLog::note(Fault fault, Timestamp stamp) {
  constexpr std::size_t kStampsKept = 5;
  Entry& entry = faults_[fault];
  ++entry.count;
  if (entry.first_stamps.size() < kStampsKept) entry.first_stamps.push_back(stamp);
}

std::vector<std::string> RunLog::warnings() const {
  std::vector<std::string> texts;
  for (const auto& [fault, entry] : faults_) {
    std::string stamps;
    for (const Timestamp stamp : entry.first_stamps) {
      stamps += fmt::format("{}{:.3f}", stamps.empty() ? "" : ", ", to_seconds(stamp));
    }
    const char* more = entry.count > std::ssize(entry.first_stamps) ? ", ..." : "";
    texts.push_back(fmt::format("{}: {} (at {}{} s)", describe(fault), entry.count, stamps, more));
  }
  return texts;
}

}  // namespace orcvio
