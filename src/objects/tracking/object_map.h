#pragma once

#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

#include "core/types.h"
#include "orcvio/object.h"

namespace orcvio {

/// Whether two objects overlap more than errors in their boxes explain.
bool share_a_place(const Object& a, const Object& b);

/// Finished objects, without their sightings. A grid over the ground keeps each query's cost apart from the map's size.
class ObjectMap {
 public:
  /// Two still objects cannot share a place: of one class, the better known stays, with the other's history and the
  /// older id; of two classes, the one seen more stays. Returns whether the place was free.
  bool insert(Object object);

  /// The ids of the still objects whose footprint's bounding circle may reach within `radius` of `point`.
  [[nodiscard]] std::vector<std::int64_t> near(const Vector3& point, double radius) const;

  /// In order of id.
  [[nodiscard]] std::vector<Object> objects() const;

 private:
  void erase(std::int64_t id);

  std::map<std::int64_t, Object> objects_;
  std::unordered_map<std::uint64_t, std::vector<std::int64_t>> cells_;
};

}  // namespace orcvio
