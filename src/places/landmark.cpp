#include "places/landmark.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "objects/instance.h"
#include "orcvio/error.h"

namespace orcvio::places {
namespace {

// A fit's covariance is given the trajectory and the class's shape. From another side, or on another day, an object
// comes out differently by this much more.
constexpr double kPositionRepeatability = 0.06;  // Of its mean side.
constexpr double kSizeRepeatability = 0.02;
constexpr double kHeadingRepeatability = 4 * kDegree;

constexpr double kLeastSide = 1e-3;

bool is_covariance(const Matrix3& matrix) {
  return matrix(0, 0) > 0 && matrix.topLeftCorner<2, 2>().determinant() > 0 && matrix.determinant() > 0;
}

const char* flaw_of(const Object& object) {
  constexpr double kFarthest = 1e8;
  constexpr double kLargest = 1e3;
  const Pose& pose = object.world_from_object;
  if (!pose.matrix().allFinite() || pose.translation().norm() > kFarthest) return "lies beyond 100,000 km";
  if (!(object.size.array() >= 0 && object.size.array() <= kLargest).all()) return "has a side outside 0 to 1000 m";
  if (!object.covariance.allFinite() || object.covariance.diagonal().minCoeff() < 0) return "has no valid covariance";
  return nullptr;
}

}  // namespace

Landmark make_landmark(const Object& object, std::int64_t key) {
  const Vector3 size = object.size.cwiseMax(kLeastSide);
  Landmark landmark;
  landmark.key = key;
  landmark.type = std::hash<std::string>{}(object.class_name);
  landmark.position = object.world_from_object.translation();
  landmark.side = size.mean();
  const Matrix3 stated = object.covariance.topLeftCorner<3, 3>();
  const Matrix3 least = square(kPositionRepeatability * landmark.side) * Matrix3::Identity();
  landmark.covariance = (stated + stated.transpose()) / 2 + least;
  if (!is_covariance(landmark.covariance)) landmark.covariance = Matrix3(stated.diagonal().asDiagonal()) + least;
  landmark.heading = heading_of(object.world_from_object);
  landmark.heading_variance = object.covariance(3, 3) + square(kHeadingRepeatability);
  landmark.log_size = size.array().log();
  landmark.log_size_variance =
      object.covariance.diagonal().tail<3>().array() / size.array().square() + square(kSizeRepeatability);
  landmark.appearance = object.appearance;
  return landmark;
}

std::vector<Landmark> still_landmarks(std::span<const Object> objects) {
  std::vector<Landmark> landmarks;
  for (int i = 0; i < std::ssize(objects); ++i) {
    if (!objects[i].moving) landmarks.push_back(make_landmark(objects[i], i));
  }
  return landmarks;
}

std::vector<Landmark> distinct(std::vector<Landmark> landmarks) {
  std::erase_if(landmarks, [](const Landmark& landmark) { return !landmark.sharp(); });
  const KdTree tree = position_tree(landmarks);
  std::vector<Landmark> kept;
  for (int i = 0; i < std::ssize(landmarks); ++i) {
    const Landmark& own = landmarks[i];
    const auto outranks = [&](const KdTree::Neighbour& near) {
      const Landmark& other = landmarks[near.index];
      return other.type == own.type && std::pair(other.variance(), near.index) < std::pair(own.variance(), i);
    };
    const double radius = 0.7 * own.side;
    if (std::ranges::none_of(tree.nearest(own.position.data(), KdTree::kMostNeighbours, radius), outranks)) {
      kept.push_back(own);
    }
  }
  return kept;
}

KdTree position_tree(std::span<const Landmark> landmarks) {
  std::vector<double> coordinates;
  coordinates.reserve(3 * landmarks.size());
  for (const Landmark& one : landmarks) coordinates.insert(coordinates.end(), one.position.begin(), one.position.end());
  return {std::move(coordinates), 3};
}

Landmark moved(Landmark landmark, const Pose& new_from_old) {
  const Matrix3 turn = new_from_old.linear();
  landmark.position = new_from_old * landmark.position;
  landmark.covariance = turn * landmark.covariance * turn.transpose();
  landmark.heading += heading_of(new_from_old);
  return landmark;
}

Object moved(Object object, const Pose& new_from_old) {
  const Matrix3 turn = new_from_old.linear();
  object.world_from_object = new_from_old * object.world_from_object;
  for (Vector3& keypoint : object.keypoints) keypoint = new_from_old * keypoint;
  object.covariance.topRows<3>() = turn * object.covariance.topRows<3>();
  object.covariance.leftCols<3>() = object.covariance.leftCols<3>() * turn.transpose();
  return object;
}

void validate_map(std::span<const Object> map, const std::string& name) {
  std::set<std::int64_t> ids;
  for (const Object& object : map) {
    const char* flaw = ids.insert(object.id).second ? flaw_of(object) : "is there twice";
    if (flaw != nullptr) throw InputError(fmt::format("{}: the object with id {} {}", name, object.id, flaw));
  }
}

}  // namespace orcvio::places
