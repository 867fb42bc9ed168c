#pragma once

#include "command.h"
#include "orcvio/object.h"

namespace orcvio::cli {

void add_merge_command(CLI::App& app);

/// Reads a map that a command builds on. Throws InputError if it is damaged, or if it is the file that will be written.
std::vector<Object> read_given_map(const std::filesystem::path& file, const std::filesystem::path& written);

}  // namespace orcvio::cli
