#include "objects/tracking/association.h"

#include <algorithm>

#include "sensors/lens.h"

namespace orcvio {
namespace {

/// Boxes that overlap this much show one thing.
constexpr double kDuplicateOverlap = 0.75;

/// As the boxes of a whole chair and of its back do.
bool share_three_sides(const Box& a, const Box& b) {
  constexpr double kSameSideShare = 0.12;
  const Eigen::Array2d limit =
      kSameSideShare *
      Eigen::Array2d(a.right - a.left, a.bottom - a.top).max(Eigen::Array2d(b.right - b.left, b.bottom - b.top));
  const Eigen::Array4d gaps(a.left - b.left, a.top - b.top, a.right - b.right, a.bottom - b.bottom);
  return (gaps.abs() < limit.replicate<2, 1>()).count() >= 3;
}

bool is_duplicate(const DetectedView& view, const ObjectClass& type, const Match& match,
                  std::span<const Match> others) {
  const Detection& own = view.detections[match.detection];
  return std::ranges::any_of(others, [&](const Match& other) {
    const Detection& rival = view.detections[other.detection];
    return other.type == match.type &&
           std::pair(rival.score, other.detection) > std::pair(own.score, match.detection) &&
           (box_overlap(own.box, rival.box) > kDuplicateOverlap ||
            (type.hidden > 0 && share_three_sides(own.box, rival.box)));
  });
}

/// Of things that stand on one floor, below the camera, the nearer has its foot lower. That holds for boxes of no known
/// class too, and unlike a box's height it is hardly changed by an unusual size.
double foot_depression(const Sighting& sighting) {
  return -(sighting.world_from_camera.linear() * sighting.ray_on(sighting.foot())).z();
}

/// Marks what the box itself shows to be missing. One that is too squat for its class lacks its foot, and a detector
/// often ends the box of a large thing well before the border that cuts it.
void mark_missing_edges(const Lens& lens, const ObjectClass& type, const Box& box, Sighting& sighting) {
  constexpr double kSquatness = 1.3;
  constexpr double kNearBorderShare = 0.1;
  if (range_from_height(sighting, type.size) > kSquatness * range_from_box(type, sighting))
    sighting.edges[sighting.foot()].hide();
  const Eigen::Array4d room(box.left, box.top, lens.width - 1 - box.right, lens.height - 1 - box.bottom);
  const Eigen::Array2d extent(box.right - box.left, box.bottom - box.top);
  for (int side = 0; side < 4; ++side) {
    if (room[side] < kNearBorderShare * extent[side % 2]) sighting.edges[side].hide();
  }
}

std::optional<SurfaceDepth> depth_in(const DetectedView& view, const Match& match, const ObjectClass& type,
                                     std::span<const Box> nearer) {
  const Box& box = view.detections[match.detection].box;
  std::optional<SurfaceDepth> depth = surface_depth(match.sighting, box, type, view.points, nearer);
  // Points on a thing that drives along the camera's path would be where a still one of another size is.
  if (depth || type.can_move) return depth;
  depth = surface_depth(match.sighting, box, type, view.tracked_points, nearer);
  if (depth) depth->stereo = false;
  return depth;
}

}  // namespace

std::optional<Box> move_box(const Lens& lens, const Box& box, double range, const Pose& after_from_before) {
  const Vector2 centre = Vector2(box.left + box.right, box.top + box.bottom) / 2;
  const Vector2 last(lens.width - 1, lens.height - 1);
  std::array<double, 4> sides = {box.left, box.top, box.right, box.bottom};
  for (int side = 0; side < 4; ++side) {
    const int axis = side % 2;
    const double border = side < 2 ? 0 : last[axis];
    Vector2 pixel = centre;
    pixel[axis] = sides[side];
    const auto ray = unproject(lens, pixel);
    const auto moved = ray ? project(lens, after_from_before * (range * *ray)) : std::nullopt;
    const bool cut = std::abs(sides[side] - border) < 3;  // More of the object follows from beyond the border.
    sides[side] = moved && !cut ? std::clamp((*moved)[axis], 0.0, last[axis]) : border;
  }
  if (sides[kRight] - sides[kLeft] < 1 || sides[kBottom] - sides[kTop] < 1) return std::nullopt;
  return Box{sides[kLeft], sides[kTop], sides[kRight], sides[kBottom]};
}

std::vector<Match> Associator::sight(const DetectedView& view) const {
  std::vector<Match> all;  // Boxes of no class are here too, since they hide things.
  std::vector<double> depressions;
  for (int i = 0; i < std::ssize(view.detections); ++i) {
    std::optional<Sighting> sighting = make_sighting(lens_, view.detections[i].box);
    if (!sighting || !std::isfinite(view.detections[i].score)) continue;
    sighting->stamp = view.stamp;
    sighting->world_from_camera = view.world_from_camera;
    depressions.push_back(foot_depression(*sighting));
    all.push_back({i, find_class(classes_, view.detections[i].label).value_or(-1), 0, std::move(*sighting)});
  }
  std::vector<Match> matches;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].type < 0) continue;
    const ObjectClass& type = classes_[all[i].type];
    if (type.alive || is_duplicate(view, type, all[i], all)) continue;
    Match& match = matches.emplace_back(all[i]);
    const Box& box = view.detections[match.detection].box;
    roll_edges(lens_, box, view.shutter, range_from_box(type, match.sighting), match.sighting);
    if (type.hidden > 0) mark_missing_edges(lens_, type, box, match.sighting);
    std::vector<Box> nearer;
    for (std::size_t j = 0; j < all.size(); ++j) {
      const Box& other = view.detections[all[j].detection].box;
      if (depressions[j] <= depressions[i] || box_overlap(box, other) > kDuplicateOverlap) continue;
      // A table's foot is lower than that of what stands on it, and its box is mostly empty.
      const bool table = all[j].type >= 0 && classes_[all[j].type].is_surface;
      if (!table) {
        mark_hidden_edges(box, other, match.sighting);
        nearer.push_back(other);
      } else if (type.stands_on == Footing::kFloor) {
        Sighting behind = match.sighting;
        mark_hidden_edges(box, other, behind);
        match.sighting.edges[behind.foot()] = behind.edges[behind.foot()];
      }
    }
    match.sighting.depth = depth_in(view, match, type, nearer);
  }
  return matches;
}

std::vector<Match> Associator::match(const DetectedView& view, const Locator& locate) {
  const Pose after_from_before = view.world_from_camera.inverse() * world_from_camera_;
  const auto motion = [&](std::int64_t track, const ClassifiedBox& last) -> std::optional<Box> {
    if (const std::optional<Vector3> centre = locate(track)) {
      return move_box(lens_, last.box, (*centre - world_from_camera_.translation()).norm(), after_from_before);
    }
    std::optional<Sighting> sighting = make_sighting(lens_, last.box);
    if (!sighting) return std::nullopt;
    sighting->world_from_camera = world_from_camera_;
    return move_box(lens_, last.box, range_from_box(classes_[last.type], *sighting), after_from_before);
  };
  std::vector<Match> matches = sight(view);
  std::vector<ClassifiedBox> boxes;
  boxes.reserve(matches.size());
  for (const Match& match : matches) boxes.push_back({match.type, view.detections[match.detection].box});
  const std::vector<std::int64_t> tracks = tracker_.update(view.stamp, boxes, motion, view.carried);
  for (std::size_t i = 0; i < matches.size(); ++i) matches[i].track = tracks[i];
  world_from_camera_ = view.world_from_camera;
  return matches;
}

}  // namespace orcvio
