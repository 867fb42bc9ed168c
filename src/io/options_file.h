#pragma once

#include <string>

#include "orcvio/options.h"

namespace orcvio {

/// Every option with its meaning, as a file that `read_options` reads.
std::string options_text(Options options);

}  // namespace orcvio
