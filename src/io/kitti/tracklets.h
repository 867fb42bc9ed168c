#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "orcvio/pose.h"

namespace orcvio {

/// An object that KITTI's team labelled, in one frame.
struct TrackletPose {
  int tracklet = 0;
  std::string type;  ///< "Car", "Van", "Pedestrian", ...
  std::size_t frame = 0;
  Pose velodyne_from_object = Pose::Identity();  ///< Its origin is the centre of its box, and x is forward.
  Eigen::Vector3d size = Eigen::Vector3d::Zero();
  bool clear = false;  ///< Wholly inside the image, and at most partly hidden.
};

/// Reads a drive's tracklet_labels.xml.
std::vector<TrackletPose> read_tracklets(const std::filesystem::path& path);

}  // namespace orcvio
