#include "options/fields.h"

namespace orcvio {

std::vector<OptionField> object_fields(Options& options) {
  ObjectOptions& objects = options.objects;
  return {
      {"objects.classes", &objects.classes, "A YAML file of classes that add to, or replace, the built-in ones."},
      {"objects.keypoints", &objects.keypoints, "Use keypoints as well as boxes."},
      {"objects.keypoint_model", &objects.keypoint_model, "An ONNX file in place of the built-in keypoint network."},
      {"objects.update_filter", &objects.update_filter, "Let objects correct the trajectory."},
      {"map.loop_closure", &options.map.loop_closure, "Correct the drift when a place is recognised by its objects."},
  };
}

}  // namespace orcvio
