#pragma once

#include <filesystem>
#include <string>

namespace orcvio {

/// Prints the time per stage on a recording, beside that of OpenCV's tracker on the same frames.
void print_stages(const std::filesystem::path& input);

/// Prints how the time per frame grows with features, window, resolution, objects and the recording's length.
void print_growth();

/// Prints the most that places take of one frame along a path, when the searches have an executor and when not.
void print_searches(const std::filesystem::path& path);

/// Runs one of the simulated studies of docs/results.md. Returns false if there is none of that name.
bool print_study(const std::string& name);

/// Prints the translation error along a path, with objects and without.
void print_path_study(const std::filesystem::path& path);

}  // namespace orcvio
