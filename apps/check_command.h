#pragma once

#include "command.h"

namespace orcvio::cli {

void add_check_command(CLI::App& app);

}  // namespace orcvio::cli
