#pragma once

#include <span>
#include <vector>

#include "frontend/detection/detector_input.h"
#include "orcvio/measurements.h"

namespace orcvio {

/// A box that the network proposes. One object has many.
struct Proposal {
  int label = 0;
  double score = 0;
  Eigen::Array4d edges;  ///< Left, top, right and bottom, from the corner of the network's input.
};

/// Those that score enough. Throws dnn::NetworkError if the output's shape is not the format's.
std::vector<Proposal> read_proposals(const dnn::Tensor& output, const DetectorFormat& format, cv::Size input);

/// One detection for each object, best first.
std::vector<Detection> select_detections(std::vector<Proposal> proposals, std::span<const std::string> labels,
                                         const Letterbox& place);

}  // namespace orcvio
