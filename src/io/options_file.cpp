#include "io/options_file.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/options.h"
#include "io/text/fields.h"
#include "io/text/yaml.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

std::string section_of(const OptionField& field) { return field.key.substr(0, field.key.find('.')); }

std::vector<std::string> option_sections(const std::vector<OptionField>& fields) {
  std::vector<std::string> sections;
  for (const OptionField& field : fields) {
    if (std::count(sections.begin(), sections.end(), section_of(field)) == 0) sections.push_back(section_of(field));
  }
  return sections;
}

[[noreturn]] void refuse_option(const Yaml& entry, const std::string& key, const std::vector<OptionField>& fields) {
  std::vector<std::string> near;
  for (const OptionField& field : fields) {
    if (key.starts_with(section_of(field) + ".") || field.key.ends_with("." + entry.key())) near.push_back(field.key);
  }
  entry.fail(fmt::format("unknown option {}; expected one of {} (`orcvio config` lists them all)", in_quotes(key),
                         join(near.empty() ? option_sections(fields) : near)));
}

void set_option(const Yaml& entry, const std::string& key, const std::vector<OptionField>& fields) {
  const auto field =
      std::find_if(fields.begin(), fields.end(), [&](const OptionField& each) { return each.key == key; });
  if (field == fields.end()) refuse_option(entry, key, fields);
  if (bool* const* flag = std::get_if<bool*>(&field->value)) **flag = entry.boolean();
  if (int* const* whole = std::get_if<int*>(&field->value)) **whole = entry.integer();
  if (double* const* real = std::get_if<double*>(&field->value)) **real = entry.number();
  if (std::string* const* text = std::get_if<std::string*>(&field->value)) **text = entry.text();
  try {
    validate(*field);
  } catch (const InputError& error) {
    entry.fail(error.what());
  }
}

std::string option_lines(const OptionField& field) {
  const auto as_yaml = []<typename Value>(const Value* value) {
    if constexpr (std::is_same_v<Value, std::string>) {
      return yaml_string(*value);
    } else {
      return fmt::format("{}", *value);
    }
  };
  const std::string range = field.most > field.least ? fmt::format(" From {} to {}.", field.least, field.most) : "";
  return fmt::format("  # {}{}\n  {}: {}\n", field.meaning, range, field.key.substr(field.key.find('.') + 1),
                     std::visit(as_yaml, field.value));
}

}  // namespace

Options read_options(const std::filesystem::path& path) {
  Options options;
  const std::vector<OptionField> fields = option_fields(options);
  const std::vector<std::string> sections = option_sections(fields);
  for (const Yaml& section : Yaml(path).entries()) {
    if (std::count(sections.begin(), sections.end(), section.key()) == 0) {
      set_option(section, section.key(), fields);
      continue;
    }
    for (const Yaml& entry : section.entries()) set_option(entry, section.key() + "." + entry.key(), fields);
  }
  return options;
}

std::string options_text(Options options) {
  const std::vector<OptionField> fields = option_fields(options);
  std::string text = "# Options for `orcvio run --config FILE`. A key that is left out keeps its default.\n";
  for (const std::string& section : option_sections(fields)) {
    text += fmt::format("\n{}:\n", section);
    for (const OptionField& field : fields) text += section_of(field) == section ? option_lines(field) : "";
  }
  return text;
}

}  // namespace orcvio
