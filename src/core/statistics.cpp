#include "core/statistics.h"

#include <algorithm>
#include <cmath>

namespace orcvio {

double quantile(std::vector<double> values, double fraction) {
  if (values.empty()) return 0;
  const auto nth = values.begin() + std::lround(fraction * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

double median(std::vector<double> values) { return quantile(std::move(values), 0.5); }

double chi_square_quantile(int degrees_of_freedom, double normal_quantile) {
  const double variance = 2.0 / (9.0 * degrees_of_freedom);
  const double root = 1 - variance + normal_quantile * std::sqrt(variance);
  return degrees_of_freedom * root * root * root;
}

}  // namespace orcvio
