#pragma once

#include <Eigen/Core>
#include <vector>

namespace orcvio {

/// The pairing of rows with columns that has the greatest total gain (the Hungarian method). Pairs without a positive
/// gain are never made. Returns each row's column, or -1.
std::vector<int> best_assignment(const Eigen::MatrixXd& gain);

}  // namespace orcvio
