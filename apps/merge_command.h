#pragma once

#include "command.h"

namespace orcvio::cli {

void add_merge_command(CLI::App& app);

}  // namespace orcvio::cli
