#pragma once

#include <string>
#include <vector>

#include "orcvio/image.h"
#include "orcvio/pose.h"

// Pixel coordinates are those of the raw frame, with (0, 0) at the centre of the top left pixel.

namespace orcvio {

struct ImuSample {
  Timestamp stamp = 0;
  Eigen::Vector3d angular_velocity = Eigen::Vector3d::Zero();  ///< rad/s
  Eigen::Vector3d specific_force = Eigen::Vector3d::Zero();    ///< m/s^2; points up at rest
};

/// A tracked feature. It keeps its id from frame to frame, and an id that has gone never returns.
struct Feature {
  std::int64_t id = 0;
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
};

struct Frame {
  Timestamp stamp = 0;  ///< On the camera's clock.
  Image image = {};
  std::vector<Feature> features = {};  ///< Your own tracker's features; used only when there is no image.
};

struct Box {
  double left = 0;
  double top = 0;
  double right = 0;
  double bottom = 0;
};

/// A part of an object, seen in a frame.
struct Keypoint {
  int index = 0;  ///< Its place in the class's list of keypoints.
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  Eigen::Matrix2d covariance = Eigen::Matrix2d::Identity();  ///< px^2
};

struct Detection {
  std::string label;  ///< A class's name, or one of its detector labels.
  double score = 1;
  Box box = {};
  std::vector<Keypoint> keypoints = {};
};

}  // namespace orcvio
