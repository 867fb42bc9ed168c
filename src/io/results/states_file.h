#pragma once

#include <string>

#include "orcvio/estimate.h"

namespace orcvio {

/// The first line of states.csv, and the line of one frame. Without a pose, its numbers are left empty.
std::string states_header();
std::string states_line(const Estimate& estimate);

}  // namespace orcvio
