#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>

namespace orcvio {

using Json = nlohmann::ordered_json;

/// Throws InputError if the file is not JSON, or is too large or too deep.
Json read_json(const std::filesystem::path& path);

/// Bytes that are not UTF-8 are replaced, not refused. An `indent` of -1 gives one line.
std::string json_text(const Json& value, int indent);

/// The library's message without its code.
std::string json_cause(const Json::exception& error);

}  // namespace orcvio
