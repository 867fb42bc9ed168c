#pragma once

#include "orcvio/option_fields.h"

namespace orcvio {

/// Throws InputError if a number is out of its range.
void validate(Options options);

}  // namespace orcvio
