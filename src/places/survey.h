#pragma once

#include <unordered_map>
#include <vector>

#include "places/alignment.h"
#include "places/findings.h"
#include "places/landmark.h"
#include "places/path.h"

namespace orcvio::places {

/// An object as one track saw it, in the odometry's frame. It is fixed to the keyframe that came nearest to it.
struct Pass {
  Object object;
  Landmark landmark;  ///< Its key is the object's id.
  int keyframe = 0;
};

/// What a search has to go on: the path, the objects along it, and the given map.
class Survey {
 public:
  /// The keyframe of the given map's objects.
  static constexpr int kGivenMap = -1;

  /// Both ends of a link, each in its own frame.
  struct Ends {
    const Pass* seen;
    Landmark known;
    int known_keyframe;
  };

  /// Adds the objects whose tracks have ended, and replaces those that were open. Needs a keyframe.
  void set_passes(std::vector<Object> ended, std::vector<Object> open);

  /// In the order in which they ended, and then the open ones.
  [[nodiscard]] const std::vector<Pass>& passes() const { return passes_; }
  [[nodiscard]] int ended_passes() const { return ended_; }
  [[nodiscard]] Pass make_pass(Object object) const;
  /// Null if its track has since been dropped, joined to another or seen to move.
  [[nodiscard]] const Pass* find(std::int64_t id) const;

  /// Of the links whose passes are still there.
  [[nodiscard]] std::vector<Ends> ends(const Links& links, bool in_given_map) const;
  /// How the seen ends must move to meet the known ones, once both are corrected. Needs at least one.
  [[nodiscard]] Alignment gap(std::span<const Ends> ends, const Correction& correction) const;

  /// For each segment of the path, whether revisits tie it to the given map. Needs a keyframe.
  [[nodiscard]] std::vector<bool> located_segments(Revisits revisits) const;

  Path path;
  std::vector<Object> given_map;

 private:
  std::vector<Pass> passes_;
  int ended_ = 0;
  std::unordered_map<std::int64_t, int> place_of_id_;
};

}  // namespace orcvio::places
