#include "places/survey.h"

#include <algorithm>
#include <utility>

namespace orcvio::places {

void Survey::set_passes(std::vector<Object> ended, std::vector<Object> open) {
  for (; std::ssize(passes_) > ended_; passes_.pop_back()) place_of_id_.erase(passes_.back().object.id);
  const auto add = [&](Object& object) {
    place_of_id_[object.id] = static_cast<int>(passes_.size());
    passes_.push_back(make_pass(std::move(object)));
  };
  std::ranges::for_each(ended, add);
  ended_ = static_cast<int>(passes_.size());
  std::ranges::for_each(open, add);
}

Pass Survey::make_pass(Object object) const {
  Landmark landmark = make_landmark(object, object.id);
  const int keyframe = path.nearest(landmark.position, object.first_seen, object.last_seen);
  return {std::move(object), std::move(landmark), keyframe};
}

const Pass* Survey::find(std::int64_t id) const {
  const auto place = place_of_id_.find(id);
  return place == place_of_id_.end() || passes_[place->second].object.moving ? nullptr : &passes_[place->second];
}

std::vector<Survey::Ends> Survey::ends(const Links& links, bool in_given_map) const {
  std::vector<Ends> all;
  for (const auto& [seen_id, known_key] : links) {
    const Pass* seen = find(seen_id);
    if (seen == nullptr) continue;
    if (in_given_map) {
      all.push_back({seen, make_landmark(given_map[known_key], known_key), kGivenMap});
    } else if (const Pass* known = find(known_key)) {
      all.push_back({seen, known->landmark, known->keyframe});
    }
  }
  return all;
}

Alignment Survey::gap(std::span<const Ends> ends, const Correction& correction) const {
  const auto corrected = [&](const Vector3& position, int keyframe) -> Vector3 {
    return keyframe == kGivenMap ? position : Vector3(correction.at(path[keyframe]) * position);
  };
  std::vector<PointPair> points;
  for (const auto& [seen, known, known_keyframe] : ends) {
    points.push_back({corrected(seen->landmark.position, seen->keyframe), corrected(known.position, known_keyframe),
                      (seen->landmark.variance() + known.variance()) * Matrix3::Identity()});
  }
  return align_rigidly(points);
}

std::vector<bool> Survey::located_segments(Revisits revisits) const {
  if (path.back().segment == 0 || !locate(revisits))
    return std::vector<bool>(path.back().segment + 1, locate(revisits));
  std::vector<bool> tied(path.back().segment + 1, false);
  for (bool grew = true; std::exchange(grew, false);) {
    for (const Revisit& revisit : revisits) {
      if (!revisit.active) continue;
      for (const Ends& link : ends(revisit.links, revisit.in_given_map)) {
        const int seen = path[link.seen->keyframe].segment;
        const int known = revisit.in_given_map ? seen : path[link.known_keyframe].segment;
        if (!(revisit.in_given_map || tied[seen] || tied[known]) || (tied[seen] && tied[known])) continue;
        grew = tied[seen] = tied[known] = true;
      }
    }
  }
  return tied;
}

}  // namespace orcvio::places
