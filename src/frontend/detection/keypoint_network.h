#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

#include "frontend/detection/crop.h"
#include "frontend/detection/dnn/network.h"
#include "frontend/detection/keypoint_votes.h"

namespace orcvio {

/// The bytes of models/keypoints.onnx; none in a build without non-commercial parts.
std::string_view built_in_keypoint_model();

/// The hourglass of training/, with Monte Carlo dropout. Its masks are drawn once, so equal crops get equal answers.
class KeypointNetwork {
 public:
  /// An empty path means the built-in network, or one that knows no class if the build has none. Throws InputError if
  /// the file is not a keypoint network.
  explicit KeypointNetwork(const std::filesystem::path& model);

  /// 0 for a class that it was not trained on.
  [[nodiscard]] int keypoint_count(std::string_view class_name) const;

  /// In pixels of the frame. The network must know the class.
  [[nodiscard]] KeypointSighting locate(const Crop& crop, std::string_view class_name);

 private:
  void discover_classes(dnn::Network& network, const std::vector<std::string>& outputs);

  std::unique_ptr<dnn::Network> network_;
  dnn::NamedTensors inputs_;
  std::map<std::string, int, std::less<>> keypoint_counts_;
};

}  // namespace orcvio
