#include "options/fields.h"

namespace orcvio {

std::vector<OptionField> odometry_fields(Options& options) {
  return {
      {"tracking.features", &options.tracking.features, "Corners to keep in view.", 20, 2000},
      {"filter.window", &options.filter.window, "Camera poses kept in the state.", 4, 40},
  };
}

}  // namespace orcvio
