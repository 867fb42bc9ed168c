#include "tools/report/objects_in_view.h"

#include "sensors/lens.h"

namespace orcvio {
namespace {

constexpr Timestamp kSightingMargin = 1'000'000'000;
constexpr double kLeastOverlap = 0.3;

std::optional<ObjectInView> project_box(const Object& object, const Lens& lens, const Pose& camera_from_map) {
  const Pose camera_from_object = camera_from_map * object.world_from_object;
  ObjectInView view{&object, {}};
  for (int i = 0; i < 8; ++i) {
    const Vector3 corner = object.size.cwiseProduct(Vector3((i & 1) - 0.5, (i >> 1 & 1) - 0.5, (i >> 2) - 0.5));
    const std::optional<Vector2> pixel = project(lens, camera_from_object * corner);
    if (!pixel) return std::nullopt;
    view.corners[i] = *pixel;
  }
  return view;
}

/// Intersection over union, within the image. A box with the object's own label may lack its foot, as a chair's does
/// behind a table.
double overlap_with(const Detection& detection, const ObjectInView& view, const Lens& lens) {
  const Box& box = detection.box;
  const double lowest = detection.label == view.object->class_name ? box.bottom : lens.height - 1;
  Eigen::AlignedBox2d hull;
  for (const Vector2& corner : view.corners) hull.extend(corner);
  hull.clamp(Eigen::AlignedBox2d(Vector2::Zero(), Vector2(lens.width - 1, lowest)));
  const Eigen::AlignedBox2d detected(Vector2(box.left, box.top), Vector2(box.right, box.bottom));
  const Eigen::AlignedBox2d shared = hull.intersection(detected);
  return shared.isEmpty() ? 0 : shared.volume() / (hull.volume() + detected.volume() - shared.volume());
}

}  // namespace

std::vector<std::optional<ObjectInView>> objects_in_view(std::span<const Detection> detections,
                                                         std::span<const Object> objects, const Lens& lens,
                                                         const StampedPose& map_from_camera) {
  std::vector<std::optional<ObjectInView>> views(detections.size());
  std::vector<double> overlaps(detections.size(), kLeastOverlap);
  const Pose camera_from_map = map_from_camera.pose.inverse();
  const Timestamp now = map_from_camera.stamp;
  for (const Object& object : objects) {
    if (now + kSightingMargin < object.first_seen || now - kSightingMargin > object.last_seen) continue;
    const std::optional<ObjectInView> view = project_box(object, lens, camera_from_map);
    if (!view) continue;
    std::size_t best = 0;
    double best_overlap = 0;
    for (std::size_t i = 0; i < detections.size(); ++i) {
      const double overlap = overlap_with(detections[i], *view, lens);
      if (overlap > std::max(best_overlap, overlaps[i])) std::tie(best, best_overlap) = std::pair(i, overlap);
    }
    if (best_overlap == 0) continue;
    views[best] = view;
    overlaps[best] = best_overlap;
  }
  return views;
}

}  // namespace orcvio
