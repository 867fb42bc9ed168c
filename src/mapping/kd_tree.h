#pragma once

#include <limits>
#include <memory>
#include <vector>

namespace orcvio::mapping {

/// Finds the nearest of a fixed set of points.
class KdTree {
 public:
  struct Neighbour {
    int index;
    double squared_distance;
  };
  static constexpr int kMostNeighbours = 32;

  /// Each `dimension` coordinates make a point.
  KdTree(std::vector<double> coordinates, int dimension);
  ~KdTree();
  KdTree(KdTree&&) noexcept;
  KdTree& operator=(KdTree&&) noexcept;

  /// At most `count` points within `radius`, the nearest first. For speed, it may overlook one whose squared
  /// distance is more than 1 / (1 + slack) of the last one's.
  [[nodiscard]] std::vector<Neighbour> nearest(const double* point, int count,
                                               double radius = std::numeric_limits<double>::infinity(),
                                               float slack = 0) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace orcvio::mapping
