#pragma once

#include "command.h"
#include "orcvio/recording.h"

namespace orcvio::cli {

/// The arguments that say how to read a recording's sensors.
void add_recording_arguments(Command& command, std::filesystem::path& input, RecordingOptions& options);

}  // namespace orcvio::cli
