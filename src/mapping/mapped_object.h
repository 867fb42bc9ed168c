#pragma once

#include <span>
#include <vector>

#include "core/types.h"
#include "mapping/kd_tree.h"
#include "orcvio/object.h"

namespace orcvio::mapping {

/// What recognition needs of an object. Its variances include what changes from one visit to the next.
struct MappedObject {
  std::int64_t key = 0;  ///< Whatever its owner knows it by.
  std::size_t type = 0;  ///< A hash of its class's name.
  Vector3 position = Vector3::Zero();
  Matrix3 covariance = Matrix3::Identity();
  double heading = 0;
  double heading_variance = 1;
  double side = 1;  ///< The mean of its length, width and height: the unit of every tolerance.
  Vector3 log_size = Vector3::Zero();
  Vector3 log_size_variance = Vector3::Ones();
  std::vector<float> appearance;

  /// The position's variance along a level axis, on average.
  [[nodiscard]] double variance() const { return (covariance(0, 0) + covariance(1, 1)) / 2; }
  /// Whether it is placed well enough to tell it from its neighbours.
  [[nodiscard]] bool sharp() const { return variance() < square(0.6 * side); }
};

MappedObject make_mapped_object(const Object& object, std::int64_t key);

/// Those of the objects that stand still, each with its place in the list as its key.
std::vector<MappedObject> still_objects(std::span<const Object> objects);

/// The sharp ones, less each that stands where a better known one does.
std::vector<MappedObject> distinct(std::vector<MappedObject> mapped_objects);

KdTree position_tree(std::span<const MappedObject> mapped_objects);

/// These take a change of frame that keeps z up.
MappedObject moved(MappedObject mapped, const Pose& new_from_old);
Object moved(Object object, const Pose& new_from_old);

/// Throws InputError for an object that no run can have mapped. The message starts with `name`.
void validate_map(std::span<const Object> map, const std::string& name);

}  // namespace orcvio::mapping
