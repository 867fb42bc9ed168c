#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "orcvio/measurements.h"

namespace orcvio {

/// A YOLOX network trained on COCO. It shares nothing with an Estimator, so it can run ahead on another thread.
class Detector {
 public:
  /// Throws InputError if the file is not such a network.
  explicit Detector(const std::filesystem::path& model);
  ~Detector();
  Detector(Detector&&) noexcept;
  Detector& operator=(Detector&&) noexcept;

  /// Boxes with COCO's label names. Uses OpenCV's threads unless the program has called `cv::setNumThreads(0)`.
  [[nodiscard]] std::vector<Detection> detect(const Image& image);

 private:
  class Network;
  std::unique_ptr<Network> network_;
};

}  // namespace orcvio
