#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "mapping/mapped_object.h"

namespace orcvio::mapping {

/// Four objects, by their places in a list.
using Quad = std::array<int, 4>;

/// Finds objects by position, and groups of four by their shape and sizes wherever they are and however turned.
/// Both are searches of a k-d tree, whose time grows with the logarithm of the map's size.
class PlaceIndex {
 public:
  /// Four of the query's objects that may be these four of the index's, in this order.
  struct QuadMatch {
    Quad seen;
    Quad known;
  };

  explicit PlaceIndex(std::vector<MappedObject> mapped_objects);

  /// Those that agree with most others come first.
  [[nodiscard]] std::vector<QuadMatch> quad_matches(std::span<const MappedObject> query) const;

  [[nodiscard]] std::vector<KdTree::Neighbour> nearest(const Vector3& point, int count) const {
    return positions_.nearest(point.data(), count);
  }
  /// How far apart objects are around this one.
  [[nodiscard]] double spacing(int index) const { return spacings_[index]; }
  /// A few objects of each class, from all over the map.
  [[nodiscard]] std::vector<const MappedObject*> sample() const;

  [[nodiscard]] const MappedObject& operator[](int index) const { return mapped_objects_[index]; }
  [[nodiscard]] int size() const { return static_cast<int>(mapped_objects_.size()); }

 private:
  void sample_classes();
  /// How much the objects' coordinates may be off; 0 if the index lacks one of their classes.
  [[nodiscard]] double tolerance(std::span<const MappedObject> mapped_objects, const Quad& quad) const;

  std::vector<MappedObject> mapped_objects_;
  KdTree positions_;
  std::vector<double> spacings_;
  std::vector<int> sample_;
  std::map<std::size_t, double> class_sides_;
  std::vector<Quad> quads_;
  KdTree shapes_{{}, 1};  ///< Of `quads_`.
};

/// The distance to the second nearest neighbour, within bounds set by the object's own size.
double spacing_around(const MappedObject& mapped, const KdTree& positions);

}  // namespace orcvio::mapping
