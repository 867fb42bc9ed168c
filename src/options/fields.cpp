#include "options/fields.h"

#include <fmt/core.h>

#include "orcvio/error.h"

namespace orcvio {

std::vector<OptionField> option_fields(Options& options) {
  std::vector<OptionField> fields = odometry_fields(options);
  for (OptionField& field : object_fields(options)) fields.push_back(std::move(field));
  return fields;
}

void validate(const OptionField& field) {
  const auto* whole = std::get_if<int*>(&field.value);
  const auto* real = std::get_if<double*>(&field.value);
  if (whole == nullptr && real == nullptr) return;
  const double value = whole != nullptr ? **whole : **real;
  if (!(value >= field.least && value <= field.most)) {
    throw InputError(fmt::format("{} is {}; expected {} to {}", field.key, value, field.least, field.most));
  }
}

void validate(Options options) {
  for (const OptionField& field : option_fields(options)) validate(field);
}

}  // namespace orcvio
