#pragma once

#include <string>
#include <vector>

#include "orcvio/pose.h"

namespace orcvio {

/// A mapped object. Its frame has its origin at the centre of its box, x forward, y left and z up.
struct Object {
  std::int64_t id = 0;
  std::string class_name;
  Pose world_from_object = Pose::Identity();
  Eigen::Vector3d size = Eigen::Vector3d::Zero();  ///< Full length, width and height.
  std::vector<Eigen::Vector3d> keypoints;          ///< In the world, in the order of the class's list.
  /// Of position (3, world axes), heading (1) and size (3), given the trajectory.
  Eigen::Matrix<double, 7, 7> covariance = Eigen::Matrix<double, 7, 7>::Zero();
  double confidence = 0;  ///< From 0 to 1.
  int observations = 0;
  Timestamp first_seen = 0;
  Timestamp last_seen = 0;
  bool moving = false;
  std::vector<float> appearance;  ///< A compact description of its look; empty if it was mapped without images.
};

}  // namespace orcvio
