#include "objects/tracking/object_map.h"

#include <algorithm>
#include <cmath>

#include "objects/model/object_class.h"

namespace orcvio {
namespace {

constexpr double kCellMetres = 8;

double footprint_radius(const Object& object) { return object.size.head<2>().norm() / 2; }

std::vector<std::uint64_t> cells_around(const Vector3& point, double radius) {
  const auto cell = [](double metres) { return std::llround(metres / kCellMetres); };
  std::vector<std::uint64_t> keys;
  for (auto x = cell(point.x() - radius); x <= cell(point.x() + radius); ++x) {
    for (auto y = cell(point.y() - radius); y <= cell(point.y() + radius); ++y) {
      keys.push_back((static_cast<std::uint64_t>(x) << 32U) ^ static_cast<std::uint32_t>(y));
    }
  }
  return keys;
}

std::vector<std::uint64_t> cells_under(const Object& object) {
  return cells_around(object.world_from_object.translation(), footprint_radius(object));
}

/// A few boxes from close by can claim a small covariance and be far off, so the number of boxes counts too.
double position_doubt(const Object& object) {
  return object.covariance.topLeftCorner<3, 3>().trace() / std::max(1, object.observations);
}

double support_of(const Object& object) { return object.confidence * object.observations; }

}  // namespace

bool share_a_place(const Object& a, const Object& b) {
  // A cushion lies in the middle of a couch's box.
  constexpr double kMostSizeRatio = 2;
  const double ratio = a.size.norm() / b.size.norm();
  if (!same_class(a.class_name, b.class_name) && std::max(ratio, 1 / ratio) > kMostSizeRatio) return false;
  // The boxes' cores are tested for a separating axis. A chair may stand under a table, so those of unlike things are
  // small. Thin things are thickened, since their place is not known to within their thickness.
  const double core = same_class(a.class_name, b.class_name) ? 0.6 : 0.2;
  const auto reach = [&](const Object& object, const Vector3& axis) {
    const Vector3 size = object.size.cwiseMax(object.size.mean() / 2);
    return core / 2 * (object.world_from_object.linear().transpose() * axis).cwiseAbs().dot(size);
  };
  const Vector3 offset = a.world_from_object.translation() - b.world_from_object.translation();
  for (int i = 0; i < 6; ++i) {
    const Vector3 axis = (i < 3 ? a : b).world_from_object.linear().col(i % 3);
    if (std::abs(axis.dot(offset)) > reach(a, axis) + reach(b, axis)) return false;
  }
  return true;
}

bool ObjectMap::insert(Object object) {
  const std::size_t before = objects_.size();
  if (!object.moving) {
    for (const std::int64_t id : near(object.world_from_object.translation(), footprint_radius(object))) {
      if (!share_a_place(object, objects_.at(id))) continue;
      Object other = objects_.at(id);
      erase(id);
      const bool alike = same_class(other.class_name, object.class_name);
      if (alike ? position_doubt(other) < position_doubt(object) : support_of(other) > support_of(object)) {
        std::swap(object, other);
      }
      if (!alike) continue;
      object.id = std::min(object.id, other.id);
      object.first_seen = std::min(object.first_seen, other.first_seen);
      object.last_seen = std::max(object.last_seen, other.last_seen);
      object.observations += other.observations;
      object.confidence = std::max(object.confidence, other.confidence);
    }
    for (const std::uint64_t cell : cells_under(object)) cells_[cell].push_back(object.id);
  }
  const std::int64_t id = object.id;
  objects_[id] = std::move(object);
  return objects_.size() > before;
}

void ObjectMap::erase(std::int64_t id) {
  for (const std::uint64_t cell : cells_under(objects_.at(id))) std::erase(cells_[cell], id);
  objects_.erase(id);
}

std::vector<std::int64_t> ObjectMap::near(const Vector3& point, double radius) const {
  std::vector<std::int64_t> ids;
  for (const std::uint64_t key : cells_around(point, radius)) {
    const auto cell = cells_.find(key);
    if (cell != cells_.end()) ids.insert(ids.end(), cell->second.begin(), cell->second.end());
  }
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

std::vector<Object> ObjectMap::objects() const {
  std::vector<Object> list;
  list.reserve(objects_.size());
  for (const auto& [id, object] : objects_) list.push_back(object);
  return list;
}

}  // namespace orcvio
