#pragma once

namespace orcvio {

struct TrackingOptions {
  int features = 150;  ///< Corners to keep in view.
};

struct FilterOptions {
  int window = 11;  ///< Camera poses kept in the state.
};

}  // namespace orcvio
