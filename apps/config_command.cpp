#include "commands.h"

#include <fmt/core.h>

#include "io/options_file.h"

namespace orcvio::cli {

void add_config_command(CLI::App& app) {
  const auto file = std::make_shared<std::filesystem::path>();
  Command command(app, "config", "Print every option with its default and meaning, as a file that --config reads.",
                  "  orcvio config > options.yaml\n"
                  "  orcvio config options.yaml");
  command.add("FILE", *file, "Check this file, and print its values in place of the defaults.");
  command.on_run([file] {
    fmt::print("{}", options_text(file->empty() ? Options() : read_options(*file)));
    return kExitDone;
  });
}

}  // namespace orcvio::cli
