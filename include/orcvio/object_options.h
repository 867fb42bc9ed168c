#pragma once

#include <string>

namespace orcvio {

struct ObjectOptions {
  std::string classes;         ///< A YAML file of classes that add to, or replace, the built-in ones.
  bool keypoints = true;       ///< Off: boxes alone (OrcVIO-Lite).
  std::string keypoint_model;  ///< An ONNX file in place of the built-in keypoint network.
  bool update_filter = true;   ///< Off: objects are mapped, but do not correct the trajectory.
  bool map_unknown = false;    ///< Map labels that have no class too, with no prior on their size.
};

}  // namespace orcvio
