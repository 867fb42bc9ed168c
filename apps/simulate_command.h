#pragma once

#include "command.h"

namespace orcvio::cli {

void add_simulate_command(CLI::App& app);

}  // namespace orcvio::cli
