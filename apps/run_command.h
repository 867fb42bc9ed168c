#pragma once

#include "command.h"

namespace orcvio::cli {

void add_run_command(CLI::App& app);

}  // namespace orcvio::cli
