#pragma once

#include <optional>
#include <vector>

#include "places/recogniser.h"
#include "places/survey.h"
#include "places/tethers.h"

namespace orcvio::places {

/// Looks for the newest objects among the earlier ones and in a given map, and keeps the correction that follows.
/// It takes everything in the odometry's frame, and gives nothing back to the odometry.
class LoopCloser {
 public:
  /// Throws InputError if an object is unusable.
  void use_map(std::vector<Object> map);

  void add_waypoint(const Waypoint& waypoint) { survey_.path.add(waypoint); }

  /// Takes one object for each track that has ended since the last call, and for each that is open. Needs a waypoint.
  void add_objects(std::vector<Object> ended, std::vector<Object> open) {
    survey_.set_passes(std::move(ended), std::move(open));
  }

  /// Each solves the graph only if what it finds disagrees with the correction.
  void search_own_map();
  void search_given_map();
  /// Solves the graph with every link, more finely, and on the smoothed odometry.
  void refine(const Correction& smoothing = {});

  [[nodiscard]] const Correction& correction() const { return correction_; }
  /// Whether any part of the run, the part since the last break, and every part is tied to the given map.
  [[nodiscard]] bool located() const { return survey_.located(); }
  [[nodiscard]] bool located_now() const { return located() && survey_.located_segments().back(); }
  [[nodiscard]] bool located_throughout() const;
  [[nodiscard]] std::vector<Loop> loops() const;
  /// The whole map in its own frame. `open` are the open tracks as they are now.
  [[nodiscard]] std::vector<Object> objects(std::vector<Object> open) const;

 private:
  /// The newest passes, from this one on, make the query.
  [[nodiscard]] int first_of_query() const;
  [[nodiscard]] std::vector<Landmark> corrected(std::span<const Pass* const> passes) const;
  [[nodiscard]] std::vector<const Pass*> still_passes(int first, int end) const;

  void search(std::span<const Landmark> query, const PlaceIndex& index, bool in_given_map, const Tethers& by_odometry);
  /// Adds the links to the revisit that they continue, or to a new one, and returns that.
  int record(const Links& links, bool in_given_map, std::span<const Landmark> query, double margin);
  /// Activates a revisit, and undoes those that contradict it if it is stronger than they are together.
  void admit(int revisit, std::span<const Survey::Ends> ends);
  /// Charges a denial to the weakest of the revisits that led to it.
  void deny(std::span<const int> suspects, double denial);
  void solve();

  Survey survey_;
  std::optional<PlaceIndex> given_index_;
  Correction correction_;
};

}  // namespace orcvio::places
