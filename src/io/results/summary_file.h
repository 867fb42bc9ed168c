#pragma once

#include "orcvio/estimator.h"

namespace orcvio {

struct CameraSummary {
  std::int64_t frames = 0;                  ///< Those in which it had an image or features.
  double baseline = 0;                      ///< Metres from the first camera, as refined.
  std::optional<double> readout_time = {};  ///< As given or found.
};

/// How a run went.
struct Summary {
  std::map<std::string, std::string> arguments;  ///< The input and the flags that were given.
  Options options;
  Statistics statistics;
  std::vector<double> frame_seconds;  ///< The estimator's time for each frame.
  std::vector<Timestamp> breaks;      ///< Where the estimate was lost.
  std::map<std::string, std::int64_t> frames_by_status;
  std::map<std::string, std::int64_t> frames_by_reason;  ///< Of those that were degraded or lost.
  std::vector<CameraSummary> cameras;
  std::vector<Loop> loops;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
};

/// The content of summary.json.
std::string summary_text(const Summary& summary);

}  // namespace orcvio
