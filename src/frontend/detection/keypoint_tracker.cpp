#include "frontend/detection/keypoint_tracker.h"

#include <algorithm>
#include <map>
#include <optional>

#include "frontend/detection/keypoint_network.h"
#include "frontend/detection/keypoint_track.h"

namespace orcvio {
namespace {

constexpr std::size_t kMaxCropsPerFrame = 4;
constexpr int kMaxFramesAway = 10;
constexpr double kMinLongerSide = 28;  // Pixels. The network has not seen smaller objects.
constexpr double kMinShorterSide = 6;

/// Whether a box is large enough, and whole. The network cannot tell how much the frame's border has cut off, and is
/// then wrong by more than it admits. False for a box that is not finite.
bool shows_parts(const Box& box, const Image& image) {
  const double width = box.right - box.left;
  const double height = box.bottom - box.top;
  const double margin = 2 + 0.01 * std::max(width, height);  // A detector's cut edge lies near the border, not on it.
  const bool whole = box.left >= margin && box.top >= margin && box.right <= image.width() - 1 - margin &&
                     box.bottom <= image.height() - 1 - margin;
  return whole && std::max(width, height) >= kMinLongerSide && std::min(width, height) >= kMinShorterSide;
}

bool usable_keypoint(const Keypoint& keypoint, const Image& image) {
  const Vector2& pixel = keypoint.pixel;
  return pixel.x() >= 0 && pixel.y() >= 0 && pixel.x() <= image.width() - 1 && pixel.y() <= image.height() - 1 &&
         keypoint.covariance.allFinite();
}

}  // namespace

class KeypointTracker::Tracks {
 public:
  explicit Tracks(const std::filesystem::path& model) {
    if (!model.empty()) network_.emplace(model);
  }

  void track(const Image& image, std::span<const TrackedBox> boxes) {
    ++frame_;
    std::erase_if(entries_, [&](const auto& entry) { return frame_ - entry.second.last_frame > kMaxFramesAway; });
    std::vector<Request> requests;
    for (const TrackedBox& box : boxes) {
      if (!wants_keypoints(box, image)) continue;
      Request request = follow(box, image);
      if (request.novelty >= 1) requests.push_back(std::move(request));
    }
    // Those that wait grow more novel, and have their turn.
    std::ranges::stable_sort(requests, std::greater{}, [](const Request& request) {
      return std::pair(request.novelty, request.crop.window.half_side);
    });
    if (requests.size() > kMaxCropsPerFrame) requests.resize(kMaxCropsPerFrame);
    for (const Request& request : requests) measure(request, image);
  }

 private:
  struct Entry {
    std::string class_name;
    KeypointTrack track;
    std::int64_t last_frame = 0;
  };

  struct Request {
    const TrackedBox* box = nullptr;
    Crop crop;
    double novelty = 0;
  };

  KeypointNetwork& network() { return network_ ? *network_ : network_.emplace(std::filesystem::path()); }

  bool wants_keypoints(const TrackedBox& box, const Image& image) {
    return box.keypoint_count > 0 && box.detection->keypoints.empty() && shows_parts(box.detection->box, image) &&
           network().keypoint_count(box.class_name) == box.keypoint_count;
  }

  Request follow(const TrackedBox& box, const Image& image) {
    Entry& entry = entries_[box.track];
    if (entry.class_name != box.class_name) entry = {std::string(box.class_name), {}, frame_};
    const Crop crop = cut_crop(image, box.detection->box);
    entry.track.predict(crop, static_cast<int>(frame_ - entry.last_frame));
    entry.last_frame = frame_;
    return {&box, crop, entry.track.novelty(std::max(image.width(), image.height()))};
  }

  void measure(const Request& request, const Image& image) {
    const TrackedBox& box = *request.box;
    std::vector<Keypoint>& keypoints = box.detection->keypoints;
    keypoints = entries_.at(box.track).track.update(network().locate(request.crop, box.class_name), box.symmetry > 1);
    std::erase_if(keypoints, [&](const Keypoint& keypoint) { return !usable_keypoint(keypoint, image); });
  }

  std::optional<KeypointNetwork> network_;
  std::map<std::int64_t, Entry> entries_;
  std::int64_t frame_ = 0;
};

KeypointTracker::KeypointTracker(const std::filesystem::path& model) : tracks_(std::make_unique<Tracks>(model)) {}
KeypointTracker::~KeypointTracker() = default;
KeypointTracker::KeypointTracker(KeypointTracker&&) noexcept = default;
KeypointTracker& KeypointTracker::operator=(KeypointTracker&&) noexcept = default;

void KeypointTracker::track(const Image& image, std::span<const TrackedBox> boxes) {
  if (!image.empty()) tracks_->track(image, boxes);
}

}  // namespace orcvio
