#include "objects/model/first_guess.h"

#include <Eigen/SVD>
#include <algorithm>
#include <cmath>
#include <limits>

#include "core/lie.h"

namespace orcvio {
namespace {

/// The point nearest to some rays.
class RayMeeting {
 public:
  void add(const Sighting& sighting, const Vector3& ray, const RowTime& row) {
    const Vector3 direction = sighting.world_from_camera.linear() * ray;
    const Matrix3 across = Matrix3::Identity() - direction * direction.transpose();
    information_ += across;
    sum_ += across * (sighting.world_from_camera * row.eye);
    ++count_;
  }

  /// Nothing unless they spread enough to place it.
  [[nodiscard]] std::optional<Vector3> point() const {
    constexpr double kLeastSpread = 1.5 * kDegree;
    if (count_ < 2 || (information_ / count_).determinant() < square(kLeastSpread)) return std::nullopt;
    return information_.inverse() * sum_;
  }

 private:
  Matrix3 information_ = Matrix3::Zero();
  Vector3 sum_ = Vector3::Zero();
  int count_ = 0;
};

std::optional<Vector3> triangulate_keypoint(std::span<const Sighting> sightings, int index) {
  RayMeeting rays;
  for (const Sighting& sighting : sightings) {
    const auto keypoint = std::ranges::find(sighting.keypoints, index, &KeypointRay::index);
    if (keypoint != sighting.keypoints.end()) rays.add(sighting, keypoint->ray, keypoint->row);
  }
  return rays.point();
}

const Sighting& clearest(const ObjectClass& type, std::span<const Sighting> sightings) {
  const auto doubt = [&](const Sighting& sighting) {
    const auto covered = 4 - std::ranges::count(sighting.edges, Cover::kNone, &Edge::cover);
    return range_from_box(type, sighting) * (sighting.truncated() ? 10 : 1) * (1 + covered);
  };
  return *std::ranges::min_element(sightings, {}, doubt);
}

/// An object at this range that fills the box, as far as the box shows all of it. One whose foot may be hidden hangs
/// from the box's top.
Instance filling(const ObjectClass& type, const Sighting& sighting, double range) {
  Instance instance = mean_instance(type, sighting.world_from_camera * (range * sighting.ray), 0);
  const double factor = range / range_from_box(type, sighting);
  const double most = std::exp(2 * std::hypot(type.scale_spread, type.size_spread.minCoeff()));
  instance.size *= type.hidden > 0 ? std::clamp(factor, 1 / most, most) : factor;
  const int head = (sighting.foot() + 2) % 4;
  if (type.hidden == 0 || sighting.edges[head].cover == Cover::kImageBorder) return instance;
  const double top = (sighting.world_from_camera * (range * sighting.ray_on(head))).z();
  double& height = instance.world_from_object.translation().z();
  height = std::min(height, top - instance.size.z() / 2);
  return instance;
}

/// The symmetric Q with Q44 = -1 that best satisfies plane' Q plane = 0, about `origin` and in units of `length`.
std::optional<Eigen::Matrix4d> solve_dual_quadric(std::span<const Sighting> sightings, const Vector3& origin,
                                                  double length) {
  Matrix<10, 10> normal_matrix = Matrix<10, 10>::Zero();
  for (const Sighting& sighting : sightings) {
    for (const Edge& edge : sighting.edges) {
      if (edge.cover != Cover::kNone) continue;
      const Vector3 normal = sighting.world_from_camera.linear() * edge.normal;
      Eigen::Vector4d plane;
      plane << normal, normal.dot(origin - sighting.world_from_camera * edge.row.eye) / length;
      Matrix<10, 1> row;
      for (int i = 0, entry = 0; i < 4; ++i) {
        for (int j = i; j < 4; ++j) row[entry++] = (i == j ? 1 : 2) * plane[i] * plane[j];
      }
      normal_matrix += row.lazyProduct(row.transpose());
    }
  }
  const Eigen::JacobiSVD<Matrix<10, 10>, Eigen::NoQRPreconditioner> svd(normal_matrix, Eigen::ComputeFullV);
  const Matrix<10, 1> entries = svd.matrixV().col(9);
  const bool unique = svd.singularValues()[8] > 2 * svd.singularValues()[9] + 1e-9;
  if (!unique || std::abs(entries[9]) < 1e-6) return std::nullopt;
  Eigen::Matrix4d quadric;
  for (int i = 0, entry = 0; i < 4; ++i) {
    for (int j = i; j < 4; ++j) quadric(i, j) = quadric(j, i) = -entries[entry++] / entries[9];
  }
  return quadric;
}

}  // namespace

std::optional<Instance> guess_from_keypoints(const ObjectClass& type, std::span<const Sighting> sightings) {
  Vector3 class_sum = Vector3::Zero();
  Vector3 world_sum = Vector3::Zero();
  Matrix3 products = Matrix3::Zero();
  int count = 0;
  for (int index = 0; index < std::ssize(type.keypoints); ++index) {
    const auto point = triangulate_keypoint(sightings, index);
    if (!point) continue;
    class_sum += type.keypoints[index];
    world_sum += *point;
    products += *point * type.keypoints[index].transpose();
    ++count;
  }
  if (count < 3) return std::nullopt;
  // With gravity known, Kabsch's rotation has one angle, and that has a closed form.
  const Matrix3 cross = products - world_sum * class_sum.transpose() / count;
  Instance instance =
      mean_instance(type, Vector3::Zero(), std::atan2(cross(1, 0) - cross(0, 1), cross(0, 0) + cross(1, 1)));
  instance.world_from_object.translation() = (world_sum - instance.world_from_object.linear() * class_sum) / count;
  return instance;
}

std::optional<Instance> guess_from_quadric(const ObjectClass& type, std::span<const Sighting> sightings) {
  const Vector3 origin = position_from_height(type, sightings);
  const double length = type.size.mean();
  const auto quadric = solve_dual_quadric(sightings, origin, length);
  if (!quadric) return std::nullopt;
  const Vector3 centre = -quadric->topRightCorner<3, 1>();
  const Matrix3 shape = quadric->topLeftCorner<3, 3>() + centre * centre.transpose();
  const double diagonal = 2 * length * std::sqrt(std::max(shape.trace(), 0.0));
  const bool ellipsoid = shape(0, 0) > 0 && shape.topLeftCorner<2, 2>().determinant() > 0 && shape.determinant() > 0;
  if (!ellipsoid || diagonal < type.size.norm() / 2 || diagonal > 2 * type.size.norm()) return std::nullopt;
  const double long_axis = std::atan2(2 * shape(0, 1), shape(0, 0) - shape(1, 1)) / 2;
  return mean_instance(type, origin + length * centre, long_axis + (type.size.x() < type.size.y() ? 90 * kDegree : 0));
}

Vector3 position_from_height(const ObjectClass& type, std::span<const Sighting> sightings) {
  const Sighting& best = clearest(type, sightings);
  return best.world_from_camera * (range_from_box(type, best) * best.ray);
}

std::optional<Instance> guess_from_rays(const ObjectClass& type, std::span<const Sighting> sightings) {
  RayMeeting rays;
  for (const Sighting& sighting : sightings) rays.add(sighting, sighting.ray_on((sighting.foot() + 2) % 4), {});
  const std::optional<Vector3> point = rays.point();
  if (!point) return std::nullopt;
  const Sighting& best = clearest(type, sightings);
  const double range = best.ray.dot(best.world_from_camera.inverse() * *point);
  return range > 0 ? std::optional(filling(type, best, range)) : std::nullopt;
}

std::optional<Instance> guess_from_depth(const ObjectClass& type, std::span<const Sighting> sightings) {
  const auto doubt = [](const Sighting& sighting) {
    return sighting.depth ? sighting.depth->sigma : std::numeric_limits<double>::infinity();
  };
  const Sighting& best = *std::ranges::min_element(sightings, {}, doubt);
  if (!best.depth) return std::nullopt;
  const double nearness = type.scale_spread > 0 ? std::min(1.0, best.depth->metres / range_from_box(type, best)) : 1;
  return filling(type, best, best.depth->metres + nearness * type.size.head<2>().minCoeff() / 2);
}

std::vector<Instance> first_guesses(const ObjectClass& type, std::span<const Sighting> sightings) {
  std::vector<Instance> guesses;
  if (auto guess = guess_from_keypoints(type, sightings)) guesses.push_back(std::move(*guess));
  if (auto guess = guess_from_quadric(type, sightings)) guesses.push_back(std::move(*guess));
  const Vector3 first_ray = sightings.front().world_ray();
  const auto add_headings = [&](Instance guess) {
    // An outline is the same after half a turn, and a round one after any.
    const bool round = type.parts.empty() && type.keypoints.empty() && type.size.x() == type.size.y();
    const int count = round ? 1 : type.parts.size() > 1 ? 8 : 4;
    for (int i = 0; i < count; ++i) {
      const double heading = std::atan2(first_ray.y(), first_ray.x()) + i * 45 * kDegree;
      guess.world_from_object.linear() = exp_so3(heading * Vector3::UnitZ());
      guesses.push_back(guess);
    }
  };
  const Sighting& best = clearest(type, sightings);
  add_headings(filling(type, best, range_from_box(type, best)));
  if (type.hidden > 0 || type.scale_spread > 0) {
    if (auto guess = guess_from_rays(type, sightings)) add_headings(std::move(*guess));
  }
  if (auto guess = guess_from_depth(type, sightings)) add_headings(std::move(*guess));
  return guesses;
}

}  // namespace orcvio
