#pragma once

#include <string>
#include <variant>
#include <vector>

#include "orcvio/options.h"

namespace orcvio {

/// One option, as files, messages and bindings know it.
struct OptionField {
  std::string key;  ///< "section.name"
  std::variant<bool*, int*, double*, std::string*> value;
  std::string meaning;
  double least = 0;  ///< The range of a number.
  double most = 0;
};

/// Every option, pointing into `options`.
std::vector<OptionField> option_fields(Options& options);

/// Throws InputError if the number is out of its range.
void validate(const OptionField& field);

}  // namespace orcvio
