#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "orcvio/measurements.h"

namespace orcvio {

/// An ONNX export of YOLOX or of Ultralytics YOLOv5, v8 or 11; in a build with ONNX Runtime, also of RT-DETR. It shares
/// nothing with an Estimator, so it can run ahead on another thread.
class Detector {
 public:
  /// Throws InputError if the file is not such a network.
  explicit Detector(const std::filesystem::path& model);
  /// The same, with a name for each of its classes in place of its own.
  Detector(const std::filesystem::path& model, const std::vector<std::string>& labels);
  ~Detector();
  Detector(Detector&&) noexcept;
  Detector& operator=(Detector&&) noexcept;

  /// Uses OpenCV's threads unless the program has called `cv::setNumThreads(0)`.
  [[nodiscard]] std::vector<Detection> detect(const Image& image);

  /// The names in the model's metadata. Without any, 80 classes are COCO's, and others are "0", "1" and so on.
  [[nodiscard]] const std::vector<std::string>& labels() const;

 private:
  class Network;
  std::unique_ptr<Network> network_;
};

/// Chooses the frames in which a detector, ours or another, is worth its cost. Give the others to the estimator without
/// detections. It needs only the frames, so it too can run ahead.
class DetectionSchedule {
 public:
  static constexpr double kDefaultInterval = 0.3;

  /// `interval` is the longest wait, from 0 (every frame) to 1 second. The wait is down to a third of it in the first
  /// second and while the view sweeps. Throws InputError if it is out of range.
  explicit DetectionSchedule(double interval = kDefaultInterval);

  /// Takes frames in order. One without an image is never due.
  [[nodiscard]] bool is_due(const Frame& frame);

 private:
  double interval_;
  Timestamp first_stamp_ = 0;
  Timestamp last_stamp_ = 0;  ///< Of the last frame that was due.
  Image last_view_;           ///< Its thumbnail.
};

}  // namespace orcvio
