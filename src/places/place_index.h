#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "places/landmark.h"

namespace orcvio::places {

/// Four landmarks, by their places in a list.
using Quad = std::array<int, 4>;

/// Finds landmarks by position, and groups of four by their shape and sizes wherever they are and however turned.
/// Both are searches of a k-d tree, whose time grows with the logarithm of the map's size.
class PlaceIndex {
 public:
  /// Four of the query's landmarks that may be these four of the index's, in this order.
  struct Lead {
    Quad seen;
    Quad known;
  };

  explicit PlaceIndex(std::vector<Landmark> landmarks);

  /// Those that agree with most others come first.
  [[nodiscard]] std::vector<Lead> leads(std::span<const Landmark> query) const;

  [[nodiscard]] std::vector<KdTree::Neighbour> nearest(const Vector3& point, int count) const {
    return positions_.nearest(point.data(), count);
  }
  /// How far apart landmarks are around this one.
  [[nodiscard]] double spacing(int index) const { return spacings_[index]; }
  /// A few landmarks of each class, from all over the map.
  [[nodiscard]] std::vector<const Landmark*> sample() const;

  [[nodiscard]] const Landmark& operator[](int index) const { return landmarks_[index]; }
  [[nodiscard]] int size() const { return static_cast<int>(landmarks_.size()); }

 private:
  void sample_classes();
  /// How much the landmarks' coordinates may be off; 0 if the index lacks one of their classes.
  [[nodiscard]] double tolerance(std::span<const Landmark> landmarks, const Quad& quad) const;

  std::vector<Landmark> landmarks_;
  KdTree positions_;
  std::vector<double> spacings_;
  std::vector<int> sample_;
  std::map<std::size_t, double> class_sides_;
  std::vector<Quad> quads_;
  KdTree shapes_{{}, 1};  ///< Of `quads_`.
};

/// The distance to the second nearest neighbour, within bounds set by the landmark's own size.
double spacing_around(const Landmark& landmark, const KdTree& positions);

}  // namespace orcvio::places
