#pragma once

#include "tools/report/objects_in_view.h"
#include "tools/report/observed_frame.h"
#include "tools/report/trails.h"

namespace orcvio {

struct Annotation {
  std::vector<Trail> trails;
  std::vector<std::optional<ObjectInView>> objects;  ///< One for each detection.
  std::string caption;
};

/// The frame in colour, with its corners, boxes, keypoint ellipses and mapped objects. Dark if it has no image.
Image annotate(const ObservedFrame& observed, const Lens& lens, const Annotation& annotation);

}  // namespace orcvio
