#pragma once

// Exact detections of known objects, made by projecting points and not by the residuals that they test.

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "core/lie.h"
#include "core/time.h"
#include "objects/model/instance.h"
#include "objects/model/sighting.h"

namespace orcvio::testing {

inline Lens wide_pinhole() {
  return {.width = 1200, .height = 500, .focal_length = {600, 600}, .principal_point = {600, 250}};
}

/// The built-in car, with the outline of a cuboid unless another is asked for.
inline ObjectClass car_class(double outline = 1) {
  ObjectClass type = built_in_classes().front();
  type.outline = outline;
  return type;
}

/// A level camera that looks along `heading`.
inline Pose level_camera(const Vector3& position, double heading) {
  const Matrix3 body_from_camera{{0, 0, 1}, {-1, 0, 0}, {0, -1, 0}};
  return make_pose(exp_so3(heading * Vector3::UnitZ()) * body_from_camera, position);
}

/// The corners of the instance's box or, for an outline of 2, points all over the ellipsoid inside it.
inline std::vector<Vector3> surface_points(const ObjectClass& type, const Instance& instance) {
  std::vector<Vector3> points;
  if (type.outline < 2) {
    for (int i = 0; i < 8; ++i) points.emplace_back(i % 2 - 0.5, i / 2 % 2 - 0.5, i < 4 ? -0.5 : 0.5);
  } else {
    constexpr int kCount = 1000;
    for (int i = 0; i < kCount; ++i) {
      const double z = (i + 0.5) / kCount - 0.5;
      const double radius = std::sqrt(0.25 - z * z);
      points.emplace_back(radius * std::cos(2.39996 * i), radius * std::sin(2.39996 * i), z);
    }
  }
  for (Vector3& point : points) point.array() *= instance.size.array();
  return points;
}

/// The box, cut to the image, and the keypoints inside it. Nothing if the instance is out of view or beside the camera.
inline std::optional<Detection> exact_detection(const ObjectClass& type, const Instance& instance,
                                                const StampedPose& camera) {
  const Lens lens = wide_pinhole();
  const Pose camera_from_object = camera.pose.inverse() * pose_at(instance, camera.stamp);
  const auto pixel = [&](const Vector3& point) -> Vector2 {
    return lens.principal_point + lens.focal_length.cwiseProduct((camera_from_object * point).hnormalized());
  };
  if (camera_from_object.translation().z() < instance.size.norm() / 2) return std::nullopt;
  Eigen::AlignedBox2d area;
  for (const Vector3& point : surface_points(type, instance)) area.extend(pixel(point));
  area.clamp({Vector2::Zero(), Vector2(lens.width - 1, lens.height - 1)});
  if (area.sizes().minCoeff() < 10) return std::nullopt;
  Detection detection{type.name, 0.9, {area.min().x(), area.min().y(), area.max().x(), area.max().y()}};
  for (int i = 0; i < std::ssize(type.keypoints); ++i) {
    const Vector2 place = pixel(keypoint_of(type, instance, i));
    if (area.exteriorDistance(place) < 10) detection.keypoints.push_back({i, place, Matrix2{{4, 1}, {1, 3}}});
  }
  return detection;
}

inline Sighting sighting_of(const Detection& detection, const StampedPose& camera) {
  Sighting sighting = make_sighting(wide_pinhole(), detection.box).value_or(Sighting());
  sighting.stamp = camera.stamp;
  sighting.world_from_camera = camera.pose;
  sighting.keypoints = make_keypoint_rays(wide_pinhole(), detection.keypoints, 100);
  return sighting;
}

inline std::vector<Sighting> exact_sightings(const ObjectClass& type, const Instance& instance,
                                             const std::vector<StampedPose>& cameras, bool with_keypoints = true) {
  std::vector<Sighting> sightings;
  for (const StampedPose& camera : cameras) {
    std::optional<Detection> detection = exact_detection(type, instance, camera);
    if (!detection) continue;
    if (!with_keypoints) detection->keypoints.clear();
    sightings.push_back(sighting_of(*detection, camera));
  }
  return sightings;
}

/// Along the x axis from the origin, 1.6 m above the ground, at 10 Hz.
inline std::vector<StampedPose> straight_drive(int frames, double step = 1) {
  std::vector<StampedPose> cameras(frames);
  for (int i = 0; i < frames; ++i) cameras[i] = {to_nanoseconds(1 + 0.1 * i), level_camera({step * i, 0, 1.6}, 0)};
  return cameras;
}

/// Once round `centre` at changing heights, looking at it.
inline std::vector<StampedPose> orbit(const Vector3& centre, int frames) {
  std::vector<StampedPose> cameras(frames);
  for (int i = 0; i < frames; ++i) {
    const double angle = 360 * kDegree * i / frames;
    const Vector3 offset(-12 * std::cos(angle), -12 * std::sin(angle), 1 + 2 * std::sin(3 * angle));
    cameras[i] = {to_nanoseconds(1 + 0.5 * i), level_camera(centre + offset, angle)};
  }
  return cameras;
}

inline double distance_between(const Pose& a, const Pose& b) { return (a.translation() - b.translation()).norm(); }

/// In degrees. With a `period` of 180, front and back are alike.
inline double heading_difference(const Pose& a, const Pose& b, double period = 360) {
  return std::abs(std::remainder((heading_of(a) - heading_of(b)) / kDegree, period));
}

}  // namespace orcvio::testing
