#include "mapping/kd_tree.h"

#include <algorithm>
#include <array>
#include <nanoflann.hpp>
#include <utility>

namespace orcvio::mapping {

#if NANOFLANN_VERSION >= 0x150
static auto& leaf_order(auto& tree) { return tree.vAcc_; }
static auto with_slack(float slack) { return nanoflann::SearchParameters(slack); }
#else
static auto& leaf_order(auto& tree) { return tree.vAcc; }
static auto with_slack(float slack) { return nanoflann::SearchParams(0, slack); }
#endif

/// The points, as nanoflann asks for them.
struct PointCloud {
  std::vector<double> coordinates;
  std::size_t dimension;

  [[nodiscard]] std::size_t kdtree_get_point_count() const { return coordinates.size() / dimension; }
  [[nodiscard]] double kdtree_get_pt(std::size_t point, std::size_t axis) const {
    return coordinates[point * dimension + axis];
  }
  template <typename Bounds>
  bool kdtree_get_bbox(Bounds& /*bounds*/) const {
    return false;
  }
};

struct KdTree::Parts {
  Parts(std::vector<double> coordinates, int dimension)
      : cloud{std::move(coordinates), static_cast<std::size_t>(dimension)}, tree(dimension, cloud) {
    // With each leaf's points side by side, a search in a large tree misses the cache once a leaf, not once a point.
    std::vector<double> sorted;
    sorted.reserve(cloud.coordinates.size());
    for (auto& point : leaf_order(tree)) {
      const auto first = cloud.coordinates.begin() + point * cloud.dimension;
      sorted.insert(sorted.end(), first, first + dimension);
      indices.push_back(static_cast<int>(std::exchange(point, indices.size())));
    }
    cloud.coordinates = std::move(sorted);
  }

  PointCloud cloud;
  std::vector<int> indices;  ///< Of the cloud's points, as they were given.
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, PointCloud>, PointCloud> tree;
};

KdTree::KdTree(std::vector<double> coordinates, int dimension)
    : parts_(std::make_unique<Parts>(std::move(coordinates), dimension)) {}

KdTree::~KdTree() = default;
KdTree::KdTree(KdTree&&) noexcept = default;
KdTree& KdTree::operator=(KdTree&&) noexcept = default;

std::vector<KdTree::Neighbour> KdTree::nearest(const double* point, int count, double radius, float slack) const {
  std::array<std::size_t, kMostNeighbours> indices{};
  std::array<double, kMostNeighbours> squared_distances{};
  count = std::clamp(count, 1, kMostNeighbours);
  nanoflann::KNNResultSet<double> found(count);
  found.init(indices.data(), squared_distances.data());
  squared_distances[count - 1] = radius * radius;  // The distance to beat, which prunes the search from its start.
  parts_->tree.findNeighbors(found, point, with_slack(slack));

  std::vector<Neighbour> neighbours;
  neighbours.reserve(found.size());
  for (std::size_t i = 0; i < found.size() && squared_distances[i] <= radius * radius; ++i) {
    neighbours.push_back({parts_->indices[indices[i]], squared_distances[i]});
  }
  return neighbours;
}

}  // namespace orcvio::mapping
