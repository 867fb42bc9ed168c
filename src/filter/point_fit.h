#pragma once

#include <span>
#include <vector>

#include "filter/inverse_depth.h"

namespace orcvio {

/// A corner in one of a list of cameras.
struct PointView {
  int camera = 0;
  Vector2 pixel;
  Vector3 ray;
};

/// The cameras that points are fitted among.
struct CameraSet {
  const Lens& lens;
  std::span<const Pose> world_from_cameras;
  Vector3 pivot;
  double pixel_noise;
};

struct DepthPrior {
  double inverse_depth = 0;
  double information = 0;  ///< One over its variance.
};

/// A triangulated point, anchored at its last view, and its reprojections whitened by the pixel noise.
struct PointFit {
  struct Row {
    int camera;
    Vector3 in_camera;
    Vector2 residual;
    Matrix<2, 3> by_point;
    Matrix<2, 6> by_camera;
  };

  InverseDepthPoint point;
  std::vector<Row> rows;
  Matrix3 covariance;  ///< Of the point, were the cameras exact.
  Vector3 gradient;    ///< Of half the cost by the point; nearly zero.
  double cost = 0;     ///< The sum of the squared residuals, the prior's included.

  [[nodiscard]] int degrees_of_freedom() const { return 2 * static_cast<int>(rows.size()) - 3; }
};

/// What the views' parallax can tell about the inverse depth, as one over a variance.
double depth_information(const CameraSet& rig, std::span<const PointView> views);

/// Triangulates linearly, then refines by Gauss-Newton. Returns false if a camera cannot see the result.
/// `fit` is an argument so that its memory serves again.
bool fit_point(const CameraSet& rig, std::span<const PointView> views, const DepthPrior& prior, PointFit& fit);

}  // namespace orcvio
