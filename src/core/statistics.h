#pragma once

#include <vector>

namespace orcvio {

/// The value that `fraction` of the values do not exceed; 0 if there are none.
double quantile(std::vector<double> values, double fraction);
double median(std::vector<double> values);

/// Upper quantiles of the standard normal distribution, for `chi_square_quantile`.
constexpr double kNormal95 = 1.6449;
constexpr double kNormal99 = 2.3263;
constexpr double kNormal999 = 3.0902;

/// The chi-square value as unlikely as `normal_quantile` is for a standard normal (Wilson and Hilferty).
double chi_square_quantile(int degrees_of_freedom, double normal_quantile);

}  // namespace orcvio
