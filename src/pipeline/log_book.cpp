#include "pipeline/log_book.h"

#include <fmt/core.h>

#include "support/time.h"

namespace orcvio {
namespace {

std::string_view describe(Trouble trouble) {
  switch (trouble) {
    case Trouble::kImuReordered:
      return "IMU samples out of order, put back in order";
    case Trouble::kImuRepeated:
      return "IMU samples with a repeated stamp, left out";
    case Trouble::kImuNotFinite:
      return "IMU samples that are not finite, left out";
    case Trouble::kImuAbsurd:
      return "IMU samples with absurd values, left out";
    case Trouble::kImuGap:
      return "gaps in the IMU's samples, bridged with a wider uncertainty";
    case Trouble::kFrameOutOfOrder:
      return "frames no later than the one before, left out";
    case Trouble::kFrameBeyondImu:
      return "frames more than a second after the last IMU sample, left out";
    case Trouble::kFrameGap:
      return "gaps in the frames, bridged by the IMU";
    case Trouble::kFrameWithoutCorners:
      return "frames without corners (black, blank or blurred), bridged by the IMU";
    case Trouble::kDetectionsTooLate:
      return "sets of detections that came too late for their frame, left out";
    case Trouble::kDiverged:
      return "breaks in the trajectory, where the estimate diverged and was started again";
  }
  return {};
}

}  // namespace

void LogBook::note(Trouble trouble, Timestamp stamp) {
  constexpr std::size_t kStampsKept = 5;
  Entry& entry = troubles_[trouble];
  ++entry.count;
  if (entry.first_stamps.size() < kStampsKept) entry.first_stamps.push_back(stamp);
}

std::vector<std::string> LogBook::warnings() const {
  std::vector<std::string> texts;
  for (const auto& [trouble, entry] : troubles_) {
    std::string stamps;
    for (const Timestamp stamp : entry.first_stamps) {
      stamps += fmt::format("{}{:.3f}", stamps.empty() ? "" : ", ", to_seconds(stamp));
    }
    const char* more = entry.count > std::ssize(entry.first_stamps) ? ", ..." : "";
    texts.push_back(fmt::format("{}: {} (at {}{} s)", describe(trouble), entry.count, stamps, more));
  }
  return texts;
}

}  // namespace orcvio
