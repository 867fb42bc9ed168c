#include "objects/tracking/object_tracker.h"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "core/lie.h"
#include "core/time.h"
#include "frontend/detection/appearance.h"
#include "frontend/detection/keypoint_tracker.h"
#include "objects/tracking/class_table.h"
#include "objects/tracking/object_map.h"
#include "objects/tracking/object_track.h"
#include "objects/tracking/object_update.h"
#include "objects/tracking/path_slip.h"
#include "sensors/lens.h"

namespace orcvio {
namespace {

/// How long a lost track keeps its sightings, in case it is found again or the poses that saw it are solved again.
constexpr double kDormantSeconds = 8;
/// It keeps them for longer while the camera has not gone far enough to drift, as in a room.
constexpr double kDormantMetres = 8;
constexpr double kLongestDormantSeconds = 120;
/// A box counts by the time since the last frame that had any, in this unit and up to this many of it.
constexpr double kEvidenceSeconds = 0.1;
constexpr double kMostEvidenceUnits = 3;
/// How long a moving object's last box stands in for frames that the detector skips.
constexpr double kMovingBoxSeconds = 0.25;
constexpr int kAppearanceInterval = 4;

}  // namespace

struct ObjectTracker::Parts {
  struct OpenTrack {
    ObjectTrack track;
    Box last_box;
    double travel = 0;  ///< The camera's, when it last saw it.
    bool lost = false;
  };

  Parts(const Lens& camera, const ObjectOptions& options)
      : lens(camera), classes(options), keypoint_tracker(options.keypoint_model) {}

  void find_keypoints(const Image& image, const Shutter& shutter, std::vector<Match>& matches);
  void check_detections();
  [[nodiscard]] std::vector<Neighbour> neighbours() const;
  void extend_track(Match match, const Image& image, double weight, std::span<const Neighbour> neighbours);
  void join_tracks();
  void join_track(std::int64_t key);
  void improve_path();
  void close_tracks(bool all);
  bool claim_prior(Object object);

  Lens lens;
  ClassTable classes;
  Associator associator{lens, classes.all()};
  KeypointTracker keypoint_tracker;
  std::map<std::int64_t, OpenTrack> tracks;  ///< By box track; those that it has lost are dormant.
  PathSlip path_slip;
  ScaleGate scale_gate;
  ObjectMap prior_used;  ///< The objects whose priors the filter has had.
  std::vector<Object> ended;
  bool keeps_tracks = false;
  std::vector<ObjectTrack> kept_tracks;
  Timestamp stamp = 0;
  std::optional<Timestamp> last_detected;
  std::optional<Vector3> last_position;
  double travel = 0;
  std::int64_t next_id = 0;
  std::vector<Detection> detections;
  std::int64_t boxes_outside = 0;
};

void ObjectTracker::Parts::find_keypoints(const Image& image, const Shutter& shutter, std::vector<Match>& matches) {
  std::vector<TrackedBox> boxes;
  for (const Match& match : matches) {
    const ObjectClass& type = classes[match.type];
    if (type.keypoint_weight == 0 || !type.find_keypoints || type.keypoints.empty() ||
        !detections[match.detection].keypoints.empty())
      continue;
    boxes.push_back(
        {match.track, type.name, static_cast<int>(type.keypoints.size()), type.symmetry, &detections[match.detection]});
  }
  if (!boxes.empty()) keypoint_tracker.track(image, boxes);
  for (Match& match : matches) {
    const ObjectClass& type = classes[match.type];
    if (type.keypoint_weight == 0) continue;
    match.sighting.keypoints = make_keypoint_rays(lens, detections[match.detection].keypoints,
                                                  static_cast<int>(type.keypoints.size()), shutter);
  }
}

void ObjectTracker::Parts::check_detections() {
  for (const Detection& detection : detections) {
    const Box& box = detection.box;
    if (!in_image(lens, Vector2(box.left + box.right, box.top + box.bottom) / 2)) ++boxes_outside;
    classes.meet(detection.label);
  }
  associator.use_classes(classes.all());
}

std::vector<Neighbour> ObjectTracker::Parts::neighbours() const {
  std::vector<Neighbour> placed;
  for (const auto& [key, open] : tracks) {
    if (open.track.confirmed() && !open.track.moving()) placed.push_back(open.track.as_neighbour());
  }
  return placed;
}

void ObjectTracker::Parts::extend_track(Match match, const Image& image, double weight,
                                        std::span<const Neighbour> neighbours) {
  const Detection& detection = detections[match.detection];
  const ObjectClass& label = classes[match.type];
  if (!tracks.contains(match.track)) tracks.emplace(match.track, OpenTrack{{next_id++, label}, {}});
  OpenTrack& open = tracks.at(match.track);
  ObjectTrack& track = open.track;
  open.last_box = detection.box;
  open.travel = travel;
  if (track.observations() % kAppearanceInterval == 0) track.add_appearance(describe_appearance(image, detection.box));
  Sighting& sighting = match.sighting;
  sighting.shift = path_slip.at(stamp);
  sighting.world_from_camera.translation() += sighting.shift;
  if (label.hidden > 0) {
    const std::optional<Vector3> place = track.observations() > 0 ? track.position(stamp) : std::nullopt;
    const double range =
        place ? (*place - sighting.world_from_camera.translation()).norm() : range_from_box(label, sighting);
    mark_edges_behind(neighbours, label, range, sighting);
  }
  track.add(std::move(sighting), label, weight * square(std::clamp(detection.score, 0.0, 1.0)), neighbours);
}

/// A track is compared with the others when it has been searched for anew, and once more when its box is lost.
void ObjectTracker::Parts::join_tracks() {
  std::vector<std::int64_t> due;
  for (auto& [key, open] : tracks) {
    const bool just_lost = !open.lost && !associator.follows(key);
    open.lost = open.lost || just_lost;
    if (just_lost || (open.track.last_seen() == stamp && open.track.just_searched())) due.push_back(key);
  }
  for (const std::int64_t key : due) {
    if (tracks.contains(key)) join_track(key);
  }
}

/// Those that were seen most have the first claim. The joined track goes on under the box track that was seen last.
void ObjectTracker::Parts::join_track(std::int64_t key) {
  std::vector<std::int64_t> others;
  for (const auto& [other, open] : tracks) {
    if (other != key) others.push_back(other);
  }
  std::ranges::stable_sort(others, std::greater{},
                           [&](std::int64_t other) { return tracks.at(other).track.observations(); });
  for (std::int64_t other : others) {
    OpenTrack& own = tracks.at(key);
    OpenTrack& rival = tracks.at(other);
    if (!own.track.absorb(rival.track)) continue;
    own.travel = rival.travel = std::max(own.travel, rival.travel);
    if (rival.track.last_seen() == own.track.last_seen() && !rival.lost) {
      rival.track = std::move(own.track);
      std::swap(key, other);
    }
    tracks.erase(other);
  }
}

void ObjectTracker::Parts::improve_path() {
  std::vector<StillObject> still_objects;
  for (const auto& [id, open] : tracks) {
    const ObjectTrack& track = open.track;
    if (path_slip.reaches(track.last_seen()) && track.confirmed() && !track.moving()) {
      still_objects.push_back(track.still_object());
    }
  }
  path_slip.improve(still_objects);
  for (auto& [id, open] : tracks) open.track.shift_path([&](Timestamp at) { return path_slip.change_at(at); });
}

void ObjectTracker::Parts::close_tracks(bool all) {
  std::optional<std::vector<Neighbour>> placed;
  for (auto entry = tracks.begin(); entry != tracks.end();) {
    ObjectTrack& track = entry->second.track;
    const double unseen = to_seconds(stamp - track.last_seen());
    const bool near = travel - entry->second.travel < kDormantMetres && unseen < kLongestDormantSeconds;
    if (!all &&
        (!entry->second.lost || unseen < kDormantSeconds || (near && track.position(stamp) && !track.moving()))) {
      ++entry;
      continue;
    }
    if (!placed) placed = neighbours();
    track.finish(*placed);
    if (track.confirmed()) ended.push_back(track.object());
    if (track.confirmed() && keeps_tracks) kept_tracks.push_back(std::move(track));
    entry = tracks.erase(entry);
  }
}

/// Returns false if the filter has had this object's prior from an earlier track, as on a second lap.
bool ObjectTracker::Parts::claim_prior(Object object) {
  object.keypoints = {};
  object.appearance = {};
  return prior_used.insert(std::move(object));
}

ObjectTracker::ObjectTracker(const Lens& lens, const ObjectOptions& options)
    : parts_(std::make_unique<Parts>(lens, options)) {}

ObjectTracker::~ObjectTracker() = default;

void ObjectTracker::observe(const DetectedView& view, const Image& image) {
  Parts& parts = *parts_;
  parts.detections = view.detections;
  if (view.detections.empty() && parts.tracks.empty()) return;
  parts.check_detections();
  std::vector<Match> matches = parts.associator.match(view, [&](std::int64_t id) {
    const auto entry = parts.tracks.find(id);
    return entry == parts.tracks.end() ? std::nullopt : entry->second.track.position(parts.stamp);
  });
  parts.stamp = view.stamp;
  parts.find_keypoints(image, view.shutter, matches);
  const Vector3 position = view.world_from_camera.translation();
  parts.travel += (position - std::exchange(parts.last_position, position).value_or(position)).norm();
  if (!view.detections.empty()) {
    const std::optional<Timestamp> before = std::exchange(parts.last_detected, view.stamp);
    const double units = before ? std::min(to_seconds(view.stamp - *before) / kEvidenceSeconds, kMostEvidenceUnits) : 1;
    const std::vector<Neighbour> neighbours = parts.neighbours();
    for (Match& match : matches) parts.extend_track(std::move(match), image, units, neighbours);
  }
  parts.join_tracks();
  if (parts.path_slip.extend(view.stamp, view.world_from_camera.translation())) parts.improve_path();
  parts.close_tracks(false);
}

void ObjectTracker::revise(std::span<const StampedPose> poses) {
  if (poses.empty()) return;
  if (const Pose* last = find_pose(poses, parts_->stamp)) parts_->associator.revise_last_pose(*last);
  for (auto& [id, open] : parts_->tracks) {
    if (open.track.last_seen() >= poses.front().stamp) open.track.revise(poses);
  }
}

void ObjectTracker::refit_since(Timestamp stamp) {
  for (auto& [id, open] : parts_->tracks) {
    if (open.track.last_seen() >= stamp) open.track.settle();
  }
}

std::vector<PoseConstraint> ObjectTracker::take_constraints(std::span<const StampedPose> window) {
  std::vector<PoseConstraint> constraints;
  for (auto& [id, open] : parts_->tracks) {
    std::optional<PoseConstraint> constraint = take_object_constraint(open.track, window);
    if (!constraint || !parts_->scale_gate.admits(scale_evidence(*constraint, window))) continue;
    if (parts_->claim_prior(open.track.object())) constraints.push_back(std::move(*constraint));
  }
  return constraints;
}

std::vector<ScaleVote> ObjectTracker::vote_on_scale(std::span<const DetectedView> views) const {
  return scale_votes(parts_->lens, parts_->classes.all(), views);
}

void ObjectTracker::end_tracks() {
  parts_->associator.clear();
  parts_->join_tracks();
  parts_->close_tracks(true);
  parts_->path_slip.clear();
  parts_->last_detected.reset();
  parts_->scale_gate = {};
}

std::vector<Object> ObjectTracker::take_ended() { return std::exchange(parts_->ended, {}); }

void ObjectTracker::keep_ended_tracks() { parts_->keeps_tracks = true; }

const std::vector<ObjectTrack>& ObjectTracker::ended_tracks() const { return parts_->kept_tracks; }

std::vector<Object> ObjectTracker::open_objects() const {
  std::vector<Object> objects;
  for (const auto& [id, open] : parts_->tracks) {
    if (open.track.confirmed()) objects.push_back(open.track.object());
  }
  return objects;
}

const std::vector<Detection>& ObjectTracker::detections() const { return parts_->detections; }

std::vector<Box> ObjectTracker::moving_boxes() const {
  std::vector<Box> boxes;
  for (const auto& [id, open] : parts_->tracks) {
    const bool fresh = to_seconds(parts_->stamp - open.track.last_seen()) < kMovingBoxSeconds;
    if (fresh && open.track.moving()) boxes.push_back(open.last_box);
  }
  return boxes;
}

bool ObjectTracker::is_alive(std::string_view label) const {
  const std::optional<int> type = find_class(parts_->classes.all(), label);
  return type && parts_->classes[*type].alive;
}

std::vector<std::string> ObjectTracker::notes() const { return parts_->classes.notes(); }

std::vector<std::string> ObjectTracker::warnings() const {
  if (parts_->boxes_outside == 0) return {};
  return {fmt::format("boxes whose centre lies outside the frame: {}; expected pixels of the raw frame",
                      parts_->boxes_outside)};
}

}  // namespace orcvio
