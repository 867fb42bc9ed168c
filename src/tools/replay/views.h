#pragma once

// The outputs that are for looking at: the report, the video and the bag.

#include <memory>

#include "tools/replay/observer.h"

namespace orcvio {

struct ViewArguments {
  bool no_report = false;
  std::filesystem::path video;
  std::filesystem::path mcap;
};

struct ViewedRun {
  std::filesystem::path input;
  std::filesystem::path out;
  Calibration calibration;
  int threads = 1;
};

/// Throws InputError now, rather than after the run, if a file that was asked for cannot be written.
std::vector<std::unique_ptr<RunObserver>> make_views(const ViewArguments& arguments, const ViewedRun& run);

}  // namespace orcvio
