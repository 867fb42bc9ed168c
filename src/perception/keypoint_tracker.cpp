#include "perception/keypoint_tracker.h"

namespace orcvio {

// The interface alone: no network is trained yet, so no class has keypoints.
class KeypointTracker::Tracks {};

KeypointTracker::KeypointTracker(const std::filesystem::path& /*model*/) {}
KeypointTracker::~KeypointTracker() = default;
KeypointTracker::KeypointTracker(KeypointTracker&&) noexcept = default;
KeypointTracker& KeypointTracker::operator=(KeypointTracker&&) noexcept = default;

void KeypointTracker::track(const Image& /*image*/, std::span<const TrackedBox> /*boxes*/) {}

}  // namespace orcvio
