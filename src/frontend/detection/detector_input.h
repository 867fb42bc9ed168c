#pragma once

#include <opencv2/core/mat.hpp>

#include "frontend/detection/detector_format.h"

namespace orcvio {

/// Where a frame lies in the network's input.
struct Letterbox {
  cv::Size frame;
  cv::Size input;
  cv::Rect scaled;
};

/// As the family's own library places it. A free input gets the frame's shape, as padding to a square would waste most
/// of it.
Letterbox letterbox(const DetectorFormat& format, cv::Size frame);

/// Makes the inputs, and keeps its memory from one to the next.
class DetectorInput {
 public:
  /// The frame is grey or BGR. The result is overwritten by the next call.
  const dnn::Tensor& fill(const cv::Mat& frame, const Letterbox& place, InputLevels levels);

 private:
  cv::Mat scaled_;
  cv::Mat padded_;
  dnn::Tensor tensor_;
};

}  // namespace orcvio
