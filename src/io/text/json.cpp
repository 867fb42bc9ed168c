#include "io/text/json.h"

#include <fmt/core.h>

#include "io/limits.h"
#include "io/text/fields.h"
#include "io/text/line_reader.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

bool nested_too_deeply(std::string_view text) {
  std::int64_t depth = 0;
  bool in_string = false;
  for (std::size_t i = 0; i < text.size() && depth <= limits::kNesting; ++i) {
    const char c = text[i];
    if (c == '\\') ++i;
    if (c == '"') in_string = !in_string;
    if (!in_string && (c == '[' || c == '{')) ++depth;
    if (!in_string && (c == ']' || c == '}')) --depth;
  }
  return depth > limits::kNesting;
}

}  // namespace

Json read_json(const std::filesystem::path& path) {
  const std::string text = read_text(path, limits::kDocumentBytes);
  if (nested_too_deeply(text)) throw InputError(path, fmt::format("nesting is over the limit of {}", limits::kNesting));
  try {
    return Json::parse(text);
  } catch (const Json::exception& error) {
    throw InputError(path, "not valid JSON: " + json_cause(error));
  }
}

std::string json_text(const Json& value, int indent) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

std::string json_cause(const Json::exception& error) {
  const std::string_view message = error.what();
  return printable(trim(message.substr(message.find(']') + 1, 200)));
}

}  // namespace orcvio
