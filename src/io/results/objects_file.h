#pragma once

#include <string>

#include "orcvio/results.h"

namespace orcvio {

/// The content of objects.json.
std::string objects_text(const std::vector<Object>& objects);

/// A PLY mesh with one box for each object, coloured by class and lighter at its front.
std::string objects_ply(const std::vector<Object>& objects);

}  // namespace orcvio
