#pragma once

#include "command.h"
#include "orcvio/recording.h"

namespace orcvio::cli {

void add_run_command(CLI::App& app);
void add_check_command(CLI::App& app);
void add_simulate_command(CLI::App& app);
void add_evaluate_command(CLI::App& app);
void add_merge_command(CLI::App& app);
void add_config_command(CLI::App& app);

/// The arguments that say how to read a recording's sensors.
void add_recording_arguments(Command& command, std::filesystem::path& input, RecordingOptions& options);

}  // namespace orcvio::cli
